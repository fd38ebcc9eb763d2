using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using ClrLayout.Host.Bindings;
using ClrLayout.Host.Dependencies;
using ClrLayout.Host.Generics;
using ClrLayout.Host.Sources;

namespace ClrLayout.Host.Reading;

/// <summary>Reads the declarations of the inputs' types, and of all that those name.</summary>
internal sealed class Importer(AssemblySet assemblies)
{
    private const TypeAttributes Static = TypeAttributes.Abstract | TypeAttributes.Sealed;

    private readonly Dictionary<DefinedType, string> names = [];
    private readonly HashSet<string> taken = [.. TypeNames.Keywords.Keys];
    private readonly Queue<DefinedType> unread = [];
    private readonly List<Declaration> declarations = [];
    private readonly List<string> notes = [];
    private readonly string? compositeImageOfCore = assemblies.FindCompositeImageOfCore();

    public static Imported Import(ImportRequest request)
    {
        Inputs inputs = Inputs.Of(request);
        using AssemblySet assemblies = inputs.Open(request.Target);
        return new Importer(assemblies).Run(request, inputs);
    }

    /// <summary>The name of every type that an import could be asked for.</summary>
    public static AvailableNames Names(ImportRequest request)
    {
        Inputs inputs = Inputs.Of(request);
        using AssemblySet assemblies = inputs.Open(request.Target);
        return new AvailableNames(
            InSource: [.. inputs.Workspace?.TypesByName.Select(types => types.Key) ?? []],
            InAssemblies: [.. assemblies.All().SelectMany(file => file.Guard(() => DefinedIn(file).Select(type => type.Name).ToList())).Distinct()]);
    }

    public static List<DefinedType> OwnTypesOf(AssemblyFile file) => file.Guard(() => DefinedIn(file).Where(type => !DeclarationReader.IsScaffolding(type)).ToList());

    /// <summary>A name for the corpus: the type's own or, if that is taken, one with its assembly.</summary>
    public string Claim(string assembly, string name)
    {
        string claimed = name is ['!', ..] ? TypeNames.Qualify(assembly, name) : name;

        // Source that does not compile can declare a name any number of times.
        for (int attempt = 1; !taken.Add(claimed); attempt++)
        {
            claimed = TypeNames.Qualify(attempt == 1 ? assembly : $"{assembly}-{attempt}", name);
        }

        return claimed;
    }

    /// <summary>The name that the corpus knows a type by. The type will be read too.</summary>
    public string Require(DefinedType type)
    {
        if (!names.TryGetValue(type, out string? name))
        {
            names[type] = name = Claim(type.File.Name, type.Name);
            unread.Enqueue(type);
        }

        return name;
    }

    /// <summary>The same for a type in some other assembly. One that cannot be found is declared as missing.</summary>
    public string Require(string assembly, string name, bool isValueType) =>
        assemblies.Resolve(assembly, name, out string missing) is DefinedType type ? Require(type) : RequireMissing(assembly, name, isValueType, missing);

    public string RequireMissing(string assembly, string name, bool isValueType, string why)
    {
        string qualified = TypeNames.Qualify(assembly, name);
        if (taken.Add(qualified))
        {
            declarations.Add(new Declaration { Name = qualified, Kind = isValueType ? "struct" : "class", Assembly = assembly, Missing = why });
        }

        return qualified;
    }

    /// <summary>Reads the types that were required, and all that those name. It gives every declaration so far.</summary>
    public List<Declaration> ReadRequired()
    {
        while (unread.TryDequeue(out DefinedType type))
        {
            declarations.Add(type.File.Guard(() => new DeclarationReader(this, type, assemblies.CoreLibrary.Name).Read(names[type])));
        }

        return declarations;
    }

    /// <summary>Whether the assembly of this name that we read is another build than this one.</summary>
    public bool HasOther(string assembly, Guid id) => assemblies.Find(assembly) is AssemblyFile file && file.Id != id && !assemblies.IsFramework(file);

    /// <summary>Whether a type that a file declares or refers to is at hand, and is not the framework's.</summary>
    public bool IsUsers(AssemblyFile file, EntityHandle type) => !assemblies.IsFramework(file) && (type.Kind == HandleKind.TypeDefinition
        || (assemblies.Resolve(file.AssemblyOf(type), file.NameOf(type), out _) is DefinedType found && !assemblies.IsFramework(found.File)));

    public string? NameIfRequired(string assembly, string name) => assemblies.Resolve(assembly, name, out _) is DefinedType type ? names.GetValueOrDefault(type) : null;

    /// <summary>The runtime's own framework stands in for the one that a self-contained app has in its composite image.</summary>
    public string? CompositeImageOf(AssemblyFile file) => file.CompositeImage ?? (assemblies.IsFramework(file) ? compositeImageOfCore : null);

    public static IEnumerable<DefinedType> DefinedIn(AssemblyFile file) =>
        file.Types.Values.Where(handle => handle.Kind == HandleKind.TypeDefinition).Select(handle => new DefinedType(file, (TypeDefinitionHandle)handle));

    private Imported Run(ImportRequest request, Inputs inputs)
    {
        SourceImporter? sources = inputs.Workspace is null ? null : new SourceImporter(this, inputs.Workspace);
        List<AssemblyFile> built = [.. inputs.Assemblies.Select(OpenInput), .. inputs.Candidates.SelectMany(OpenCandidate)];
        if (built.Count == 0 && sources is null && notes.Count > 0 && request.NeedsAnAssembly)
        {
            throw new InputException($"there is no usable assembly in the input:\n{string.Join('\n', notes)}");
        }

        // The inputs' types are named first, so that on a clash it is the other that is qualified.
        List<DefinedType> defined = [.. sources?.CompiledTypes() ?? [], .. built.SelectMany(OwnTypesOf)];
        List<string> own = [.. sources?.RequireUncompiled() ?? [], .. defined.Select(type => type.File.Guard(() => Require(type)))];
        List<string> used = request.WithUses ? UsedInstantiations.Import(this, assemblies.CoreLibrary.Name, defined, sources, notes) : [];
        NativeCalls? calls = request.WithNativeCalls ? NativeCallsIn(sources, built) : null;
        RequireRoots(request.Roots.Where(root => !taken.Contains(root) && sources?.TryRequire(root) != true));
        declarations.AddRange([.. sources?.ReadSymbols() ?? []]);
        ReadRequired();
        notes.AddRange([.. inputs.Workspace?.Notes ?? [], .. BuiltFor.Notes(built.FindAll(file => !assemblies.IsFramework(file)), request.Target), .. Doubts(inputs.DoubtfulPlaces), .. inputs.Notes]);
        List<UserAssembly> userAssemblies = UserAssemblies([.. sources?.Assemblies ?? [], .. built], request);
        List<string> staticClasses = [.. names.Where(it => it.Key.Definition.Attributes.HasFlag(Static)).Select(it => it.Value), .. sources?.StaticClasses() ?? []];
        return new Imported(declarations, own, used, calls, userAssemblies, staticClasses, sources?.Describe() ?? [], inputs.Workspace?.CompileError, [.. notes.Distinct()]);
    }

    private NativeCalls NativeCallsIn(SourceImporter? sources, List<AssemblyFile> built)
    {
        List<NativeCalls> all = [.. built.Select(file => file.Guard(() => MetadataCalls.In(file, this, assemblies.CoreLibrary.Name))), sources?.NativeCalls() ?? new([], [])];
        return new NativeCalls([.. all.SelectMany(it => it.Signatures)], [.. all.SelectMany(it => it.CustomMarshalled)]);
    }

    private void RequireRoots(IEnumerable<string> roots)
    {
        List<AssemblyFile>? everywhere = null;
        foreach (string root in roots)
        {
            everywhere ??= [.. assemblies.All()];
            if (everywhere.FirstOrDefault(file => file.Types.ContainsKey(root)) is AssemblyFile file)
            {
                Require(file.Name, root, isValueType: false);
            }
        }
    }

    /// <summary>Only a doubtful place from which a type was read is worth a note.</summary>
    private IEnumerable<string> Doubts(IEnumerable<Place> places) =>
        from place in places.DistinctBy(it => it.Folder)
        let used = Words.List(names.Keys.Select(type => type.File).Where(file => Path.GetDirectoryName(file.Path) == place.Folder).Select(file => file.Name))
        where used != ""
        select $"took {used} from {Words.ShortPath(place.Folder)}: it is {place.Doubt}";

    public AssemblyFile OpenInput(string path)
    {
        AssemblyFile file = AssemblyFile.Open(path);
        if (file.IsReferenceAssembly)
        {
            throw new InputException($"{path}: this is a reference assembly, which hides private fields; give the implementation assembly");
        }

        return assemblies.Add(file) is AssemblyFile other ? throw new InputException($"{path}: assembly {file.Name} is also in {other.Path}") : file;
    }

    private IEnumerable<AssemblyFile> OpenCandidate(string path)
    {
        try
        {
            return [OpenInput(path)];
        }
        catch (InputException error)
        {
            notes.Add($"passed over {error.Message}");
            return [];
        }
    }

    /// <summary>The runtime also loads what interfaces and statics need, so this follows assembly references, not fields.</summary>
    private List<UserAssembly> UserAssemblies(List<AssemblyFile> inputs, ImportRequest request)
    {
        List<AssemblyFile> files = [.. inputs.Union(names.Keys.Select(type => type.File)).Where(file => !assemblies.IsFramework(file))];
        for (int i = 0; i < files.Count; i++)
        {
            AssemblyFile file = files[i];
            List<string> referenced = file.Guard(() => file.Reader.AssemblyReferences.Select(handle => file.AssemblyOf(handle)).ToList());
            files.AddRange([.. referenced.Select(assemblies.Find).OfType<AssemblyFile>().Where(other => !assemblies.IsFramework(other)).Except(files)]);
        }

        return request.Measured
            ? new Stager(assemblies, request.Target.Platform, request.Precompiled, compositeImageOfCore, request.Scratch).Stage(files)
            : files.ConvertAll(file => new UserAssembly(file.Name, file.Path));
    }
}
