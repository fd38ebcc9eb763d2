using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using ClrLayout.Host.Reading;
using Microsoft.Diagnostics.Runtime;
using AssemblyFile = ClrLayout.Host.Reading.AssemblyFile;

namespace ClrLayout.Inspector;

/// <summary>The metadata of a dump's modules: from the same build on disk where there is one, and otherwise from the dump.</summary>
internal sealed class Modules
{
    private const int LongestMetadata = 1 << 30;

    private readonly ClrRuntime runtime;
    private readonly Images images;
    private readonly Dictionary<ulong, AssemblyFile> byAddress = [];

    public Modules(ClrRuntime runtime, string framework, Images images)
    {
        this.runtime = runtime;
        this.images = images;
        Assemblies = new AssemblySet([], framework, []);

        // An assembly that several load contexts have is one assembly to us.
        Dictionary<Guid, AssemblyFile> byBuild = [];
        foreach (ClrModule module in runtime.EnumerateModules())
        {
            if (Open(module) is AssemblyFile file)
            {
                byBuild.TryAdd(file.Id, file);
                byAddress[module.Address] = byBuild[file.Id];
                Assemblies.Add(file);
            }
        }

        // A self-contained app has the framework in its own folder, so it goes by names. ASP.NET Core's is known by its path.
        IEnumerable<string> shared = runtime.EnumerateModules().Select(module => module.Name ?? "").Where(path => Regex.IsMatch(path, @"[\\/]shared[\\/]Microsoft\.\w+\.App[\\/]"));
        FrameworkNames = [.. AssemblySet.FilesIn(framework).Concat(shared).Select(path => Path.GetFileNameWithoutExtension(path))];
    }

    public AssemblySet Assemblies { get; }

    public List<string> FrameworkNames { get; }

    public IEnumerable<AssemblyFile> Files => byAddress.Values.Distinct();

    public AssemblyFile? FileOf(ulong module) => byAddress.GetValueOrDefault(module);

    public DefinedType? TypeOf(ulong module, int token) =>
        FileOf(module) is AssemblyFile file && (token & 0xFFFFFF) is int row and > 1 && row <= file.Reader.TypeDefinitions.Count
            ? new DefinedType(file, MetadataTokens.TypeDefinitionHandle(row))
            : null;

    /// <summary>The types that the runtime has loaded, with or without instances, but for generic instantiations.</summary>
    public List<LoadedType> LoadedTypes() =>
    [
        .. from module in runtime.EnumerateModules()
           from loaded in module.EnumerateTypeDefToMethodTableMap()
           let type = TypeOf(module.Address, loaded.Token)
           where loaded.MethodTable != 0 && type is not null
           select new LoadedType(loaded.MethodTable, type.Value.Name, IsGeneric: type.Value.Definition.GetGenericParameters().Count > 0),
    ];

    /// <summary>That of a type in the core library, or 0 if it is not loaded.</summary>
    public ulong CoreMethodTable(string name)
    {
        int token = MetadataTokens.GetToken(Assemblies.CoreLibrary.Types[name]);
        return runtime.BaseClassLibrary.EnumerateTypeDefToMethodTableMap().FirstOrDefault(loaded => loaded.Token == token).MethodTable;
    }

    private AssemblyFile? Open(ClrModule module)
    {
        try
        {
            PEHeaders? headers = HeadersOf(module);
            string? path = headers?.PEHeader is PEHeader header && module.Name is not null
                ? images.FindPEImage(module.Name, headers.CoffHeader.TimeDateStamp, header.SizeOfImage, checkProperties: true)
                : null;
            return path is null ? InMemory(module, headers) : AssemblySet.TryOpen(path);
        }
        catch (Exception error) when (AssemblyFile.IsDamage(error))
        {
            return null;
        }
    }

    private AssemblyFile? InMemory(ClrModule module, PEHeaders? headers)
    {
        IDataReader memory = runtime.DataTarget.DataReader;
        MemoryRange place = module.IsDynamic ? DynamicMetadata.Find(memory, module) : MemoryRange.CreateFromLength(module.MetadataAddress, module.MetadataLength);
        byte[] metadata = new byte[Math.Min(place.Length, LongestMetadata)];
        if (metadata.Length == 0 || memory.Read(place.Start, metadata) < metadata.Length)
        {
            return null;
        }

        MetadataReaderProvider provider = MetadataReaderProvider.FromMetadataImage(ImmutableCollectionsMarshal.AsImmutableArray(metadata));
        string path = string.IsNullOrEmpty(module.Name) ? $"the module at 0x{module.Address:x}" : module.Name;
        return new AssemblyFile(path, provider, isReadyToRun: headers?.CorHeader?.ManagedNativeHeaderDirectory.Size > 0);
    }

    /// <summary>A module that Reflection.Emit made has none.</summary>
    private PEHeaders? HeadersOf(ClrModule module) => module.ImageBase == 0
        ? null
        : new PEHeaders(new MemoryWindow(runtime.DataTarget.DataReader, module.ImageBase), int.MaxValue, isLoadedImage: module.Layout != ModuleLayout.Flat);
}
