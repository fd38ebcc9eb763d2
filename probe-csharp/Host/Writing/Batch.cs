using System;
using System.Collections.Generic;
using System.Linq;

namespace ClrLayout.Host.Writing;

/// <summary>The declarations that are written together: in a main assembly, and in one more for each that a declaration names.</summary>
internal sealed class Batch
{
    public const string NamePrefix = "batch-";

    /// <summary>A runtime may refuse a whole assembly for this oddity, so a type that has it gets an assembly to itself.</summary>
    public const string TypeInModule = "type-in-module";

    private readonly string coreLibrary;
    private readonly Dictionary<string, External> externals;
    private readonly Dictionary<string, AssemblyWriter> libraries = [];

    /// <param name="onlyAssembly">If it is given, all types go into a main assembly of this name, whichever they name.</param>
    public Batch(string coreLibrary, List<Declaration> types, List<External> externals, string? onlyAssembly = null)
    {
        this.coreLibrary = coreLibrary;
        this.externals = externals.ToDictionary(type => type.Name);
        foreach (Declaration type in types.Where(type => type.Has(TypeInModule)))
        {
            type.Assembly = type.Name;
        }

        DeclareFixedBuffers(types);
        Written = types.ToDictionary(type => type.Name);
        foreach (Declaration type in types.Where(type => type.Base is not null))
        {
            type.Abstract |= InheritsAbstractMethods(type);
        }

        ILookup<string?, Declaration> homes = types.ToLookup(type => onlyAssembly is null ? type.Assembly : null);
        Main = NewAssembly(homes[null], onlyAssembly);
        foreach (IGrouping<string?, Declaration> home in homes)
        {
            if (home.Key is string name)
            {
                libraries[name] = NewAssembly(home);
            }
        }
    }

    public Dictionary<string, Declaration> Written { get; }

    public AssemblyWriter Main { get; }

    /// <summary>The other assemblies, by the names that declarations give them. Their real names are random.</summary>
    public IReadOnlyDictionary<string, AssemblyWriter> Libraries => libraries;

    /// <summary>The assembly that is written for this name. If no type is written for it, it starts empty.</summary>
    public AssemblyWriter AssemblyFor(string? name)
    {
        if (name is null)
        {
            return Main;
        }

        return libraries.TryGetValue(name, out AssemblyWriter? library) ? library : libraries[name] = NewAssembly([]);
    }

    /// <summary>One that can name the batch's types.</summary>
    public AssemblyWriter NewAssembly(IEnumerable<Declaration> own, string? name = null) => new(name ?? $"{NamePrefix}{Guid.NewGuid():N}", coreLibrary, own, Find, Written);

    /// <summary>Where a type is, whether it is written or not.</summary>
    public External Find(string name) => Written.TryGetValue(name, out Declaration? type)
        ? new External(name, AssemblyFor(type.Assembly).Name, type.Kind, type.Abstract)
        : externals[name];

    /// <summary>A fixed buffer is a struct of one element and a Size, as the C# compiler writes it.</summary>
    private static void DeclareFixedBuffers(List<Declaration> types)
    {
        foreach (Declaration owner in types.ToList())
        {
            foreach (Field field in owner.Fields ?? [])
            {
                if (Signatures.FixedBuffer(field.Type) is (string element, uint size))
                {
                    field.Type = $"<Buffer>{types.Count}";
                    List<Field> fields = [new Field { Name = "FixedElementField", Type = element }];
                    types.Add(new Declaration { Name = field.Type, Kind = "struct", Assembly = owner.Assembly, Size = size, Charset = owner.Charset, Fields = fields });
                }
            }
        }
    }

    /// <summary>A written class overrides no method of the framework's, so below a real abstract class it loads only if it is abstract too.</summary>
    private bool InheritsAbstractMethods(Declaration type)
    {
        string? baseClass = type.Base;
        while (baseClass is not null)
        {
            string name = baseClass[..TypeNames.Length(baseClass)];
            if (!Written.TryGetValue(name, out Declaration? above))
            {
                return externals[name].Abstract;
            }

            baseClass = above.Base;
        }

        return false;
    }
}
