namespace ClrLayout.Host.Projects;

/// <param name="Properties">What the reference sets for the project, as <c>A=1;B=2</c>.</param>
internal sealed record ProjectReference(string Path, string Properties = "");
