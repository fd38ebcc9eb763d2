using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;

namespace ClrLayout.Host.Reading;

internal readonly record struct DefinedType(AssemblyFile File, TypeDefinitionHandle Handle)
{
    public TypeDefinition Definition => File.Reader.GetTypeDefinition(Handle);

    public string Name => File.NameOf(Handle);

    /// <summary>NativeAOT's <c>System.Object</c> declares the method table pointer as a field. We count that as header.</summary>
    public IEnumerable<FieldDefinition> InstanceFields => Definition.BaseType.IsNil
        ? []
        : Definition.GetFields().Select(File.Reader.GetFieldDefinition).Where(it => !it.Attributes.HasFlag(FieldAttributes.Static));
}

/// <summary>Finds assemblies by name: among the inputs, then the references and the dependencies, then the framework.</summary>
/// <param name="dependencies">The folders that we found, where the references are those that the user gave.</param>
/// <param name="strays">Folders to try when all else fails.</param>
internal sealed class AssemblySet(List<string> references, string framework, List<string> dependencies, List<string>? strays = null) : IDisposable
{
    private const int MostForwarders = 16;
    private static readonly string[] MonoLibraries = ["mscorlib", "System", "System.Core", "System.Numerics", "System.Xml"];
    private readonly Dictionary<string, AssemblyFile?> byName = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> onlyAsReferenceAssembly = [];

    public AssemblyFile CoreLibrary =>
        InFramework("System.Private.CoreLib") ?? InFramework("mscorlib") ?? throw new InputException($"{framework}: no core library here");

    /// <summary>The composite image that holds the core library, if the inputs are a self-contained app that has one.</summary>
    public string? FindCompositeImageOfCore()
    {
        using AssemblyFile? core = Search("System.Private.CoreLib", references);
        return core?.CompositeImage;
    }

    public static IEnumerable<string> FilesIn(string path) => Directory.Exists(path)
        ? Directory.EnumerateFiles(path).Where(file => Path.GetExtension(file).ToLowerInvariant() is ".dll" or ".exe").Order(StringComparer.Ordinal)
        : [path];

    public static AssemblyFile? TryOpen(string path)
    {
        try
        {
            return AssemblyFile.Open(path);
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>Gives an input its name. Returns the file that had it already, if one did.</summary>
    public AssemblyFile? Add(AssemblyFile file) => byName.TryAdd(file.Name, file) ? null : byName[file.Name];

    public bool IsFramework(AssemblyFile file) => Path.GetDirectoryName(Path.GetFullPath(file.Path)) == Path.GetFullPath(framework);

    public AssemblyFile? Find(string name)
    {
        if (!byName.TryGetValue(name, out AssemblyFile? file))
        {
            // The core library, and the facades that lead to it, are the target's own whatever lies beside the input.
            bool core = name is "System.Private.CoreLib" or "System.Runtime" or "mscorlib" or "netstandard";
            byName[name] = file = core
                ? Search(name, [framework, .. references])
                : Newer(Search(name, [framework]), Search(name, references) ?? Search(name, dependencies)) ?? Search(name, strays ?? []);
        }

        return file;
    }

    /// <summary>Every assembly that could be referred to, the core library first.</summary>
    public IEnumerable<AssemblyFile> All() => references.Append(framework).Concat(dependencies).Concat(strays ?? []).SelectMany(FilesIn)
        .Select(path => Find(Path.GetFileNameWithoutExtension(path))).OfType<AssemblyFile>().Prepend(CoreLibrary).Distinct();

    /// <summary>Follows forwarders. Where the trail ends, <paramref name="missing"/> says what was lacking.</summary>
    public DefinedType? Resolve(string assembly, string name, out string missing)
    {
        missing = $"assembly {assembly} only forwards it in a circle";
        for (int hop = 0; hop < MostForwarders; hop++)
        {
            AssemblyFile? file = Find(assembly) ?? BehindFacade(assembly, name);
            if (file is null)
            {
                missing = onlyAsReferenceAssembly.TryGetValue(assembly, out string? path)
                    ? $"{path} is a reference assembly, which hides private fields; give the implementation with --reference"
                    : $"assembly {assembly} was not found";
                return null;
            }

            if (!file.Types.TryGetValue(name, out EntityHandle handle))
            {
                missing = $"assembly {assembly} does not have it";
                return null;
            }

            if (handle.Kind == HandleKind.TypeDefinition)
            {
                return new DefinedType(file, (TypeDefinitionHandle)handle);
            }

            assembly = file.AssemblyOf(handle);
        }

        return null;
    }

    /// <summary>Where a stand-alone Mono has a type that .NET has behind a facade, such as System.Runtime.</summary>
    public AssemblyFile? BehindFacade(string facade, string type)
    {
        bool mayBeFacade = facade == "netstandard" || facade.StartsWith("System.", StringComparison.Ordinal);
        if (!mayBeFacade || CoreLibrary.Name != "mscorlib")
        {
            return null;
        }

        return MonoLibraries.Select(InFramework).FirstOrDefault(file => file is not null && file.Types.ContainsKey(type));
    }

    public void Dispose()
    {
        foreach (AssemblyFile? file in byName.Values)
        {
            file?.Dispose();
        }
    }

    /// <summary>As in an app, an assembly takes the place of the framework's unless it is older, as a netstandard package's System.Memory is.</summary>
    private static AssemblyFile? Newer(AssemblyFile? ofFramework, AssemblyFile? other)
    {
        bool otherWins = ofFramework is null || other?.Version >= ofFramework.Version;
        (otherWins ? ofFramework : other)?.Dispose();
        return otherWins ? other : ofFramework;
    }

    private AssemblyFile? InFramework(string name) => File.Exists(Path.Combine(framework, $"{name}.dll")) ? Find(name) : null;

    private AssemblyFile? Search(string name, List<string> places)
    {
        // A file that was named outright may be called anything; one in a folder is called after its assembly.
        IEnumerable<string> paths = places.SelectMany(place =>
            FilesIn(place).Where(path => path == place || Path.GetFileNameWithoutExtension(path).Equals(name, StringComparison.OrdinalIgnoreCase)));
        foreach (AssemblyFile file in paths.Select(TryOpen).OfType<AssemblyFile>())
        {
            if (file.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            {
                if (!file.IsReferenceAssembly)
                {
                    return file;
                }

                onlyAsReferenceAssembly[name] = file.Path;
            }

            file.Dispose();
        }

        return null;
    }
}
