using System.Collections.Generic;
using System.Linq;
using ClrLayout.Host.Reading;
using ClrLayout.Host.Sources;

namespace ClrLayout.Host.Generics;

/// <summary>The instantiations of the inputs' own generic types that the inputs use.</summary>
internal static class UsedInstantiations
{
    /// <param name="built">The inputs' own types that are in assemblies.</param>
    public static List<string> Import(Importer importer, string coreLibrary, List<DefinedType> built, SourceImporter? sources, List<string> notes)
    {
        if (!built.Any(type => type.Definition.GetGenericParameters().Count > 0) && sources?.HasUncompiledGenerics != true)
        {
            return [];
        }

        Uses uses = new();
        sources?.AddUncompiledTo(uses);
        foreach (IGrouping<AssemblyFile, DefinedType> types in built.GroupBy(type => type.File))
        {
            MetadataUses reader = new(uses, importer, types.Key, coreLibrary);
            types.ToList().ForEach(reader.Add);
        }

        List<string> used = uses.Import();
        if (uses.IsCutShort)
        {
            notes.Add("the generic types are used in too many ways to follow them all; --type names any other");
        }

        return used;
    }
}
