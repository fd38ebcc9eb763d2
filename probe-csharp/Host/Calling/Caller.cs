using System.Collections.Generic;
using System.Reflection.Metadata;
using ClrLayout.Host.Writing;

namespace ClrLayout.Host.Calling;

/// <summary>An assembly with P/Invokes.</summary>
internal sealed class Caller(AssemblyWriter assembly, string cLibrary)
{
    private readonly ModuleReferenceHandle library = assembly.Metadata.AddModuleReference(assembly.Metadata.GetOrAddString(cLibrary));
    private readonly List<Imports> classes = [];

    public AssemblyWriter Assembly => assembly;

    public Imports Add(string subject, bool byValue)
    {
        classes.Add(new Imports(assembly, library, $"<Imports>{classes.Count}", subject, byValue));
        return classes[^1];
    }

    public byte[] Serialize() => assembly.Serialize(() =>
    {
        classes.ForEach(imports => imports.Write());
        return default;
    });
}
