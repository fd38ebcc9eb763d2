using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;

namespace ClrLayout.Host.Writing;

/// <summary>Writes a batch: one assembly that the probe is asked about, and one more for each that a declaration names.</summary>
internal static class Emitter
{
    public static Emitted Emit(EmitRequest request)
    {
        string batch = NewName();
        Dictionary<string, string> libraries = request.Types.Select(type => type.Assembly).OfType<string>().Distinct().ToDictionary(name => name, _ => NewName());

        // Another predictor is handed one file, so it gets all of the types in one assembly.
        string HomeOf(Declaration type) => type.Assembly is null || request.File is not null ? batch : libraries[type.Assembly];
        ILookup<string, Declaration> homes = request.Types.ToLookup(HomeOf);
        Dictionary<string, External> externals = request.Externals.ToDictionary(type => type.Name);
        Dictionary<string, Declaration> written = request.Types.ToDictionary(type => type.Name);
        External Find(string name) => written.TryGetValue(name, out Declaration? type) ? new External(name, HomeOf(type), type.Kind, type.Abstract) : externals[name];

        foreach (Declaration type in request.Types.Where(type => type.Base is not null))
        {
            type.Abstract |= InheritsAbstractMethods(type, written, externals);
        }

        AssemblyWriter main = new(batch, request.CoreLibrary, homes[batch], Find, written);
        int[] tokens = new int[request.Subjects.Count * 2];
        for (int i = 0; i < request.Subjects.Count; i++)
        {
            tokens[2 * i] = main.TokenOf(request.Subjects[i]);
            tokens[(2 * i) + 1] = request.Alignment ? main.DeclareAlignmentHolder(request.Subjects[i]) : 0;
        }

        if (request.File is not null)
        {
            File.WriteAllBytes(request.File, main.Serialize());
            return new Emitted(tokens, []);
        }

        IEnumerable<AssemblyWriter> others = homes.Where(home => home.Key != batch)
            .Select(home => new AssemblyWriter(home.Key, request.CoreLibrary, home, Find, written));
        return new Emitted(tokens, [.. others.Append(main).Select(assembly => assembly.Serialize())]);
    }

    private static string NewName() => $"batch-{Guid.NewGuid():N}";

    /// <summary>A written class has no methods, so below a real abstract class it loads only if it is abstract too.</summary>
    private static bool InheritsAbstractMethods(Declaration type, Dictionary<string, Declaration> written, Dictionary<string, External> externals)
    {
        string? baseClass = type.Base;
        while (baseClass is not null)
        {
            string name = baseClass[..TypeNames.Length(baseClass)];
            if (!written.TryGetValue(name, out Declaration? above))
            {
                return externals[name].Abstract;
            }

            baseClass = above.Base;
        }

        return false;
    }
}
