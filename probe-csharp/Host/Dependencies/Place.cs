namespace ClrLayout.Host.Dependencies;

/// <summary>A folder that we found, and that may hold assemblies that the inputs need.</summary>
/// <param name="Doubt">Why they may not be the right ones, to follow "it is" in a note.</param>
internal sealed record Place(string Folder, string? Doubt = null);
