using System;
using System.IO;
using System.Linq;
using System.Runtime.InteropServices;
using ClrLayout.Host;
using Microsoft.Diagnostics.Runtime;

namespace ClrLayout.Inspector;

/// <summary>An open dump, and the readers of its parts.</summary>
internal sealed class Dump
{
    private Dump(ClrRuntime runtime, RuntimeFolder folder, Images images)
    {
        Runtime = runtime;
        Release = folder.Release;
        Memory = runtime.DataTarget.DataReader;
        Dac = new Dac(runtime);
        Modules = new Modules(runtime, folder.Path, images);
        MethodTables = new MethodTables(this);
        Speller = new TypeSpeller(this);
        Heap = new Heap(this);
    }

    public ClrRuntime Runtime { get; }

    /// <summary>The runtime's major version.</summary>
    public int Release { get; }

    public IDataReader Memory { get; }

    public Dac Dac { get; }

    public Modules Modules { get; }

    public MethodTables MethodTables { get; }

    public TypeSpeller Speller { get; }

    public Heap Heap { get; }

    /// <summary>There is no dump if none of the runtimes that may be used is the one that it needs.</summary>
    public static (Dump? Dump, Opened Opened) Open(OpenRequest request)
    {
        // A large server has more mappings than ClrMD allows. With a locator of our own, it asks no symbol server.
        const int MostMappings = 1 << 20;
        DataTargetLimits limits = new() { MaxElfProgramHeaders = MostMappings, MaxElfFileTableEntries = MostMappings, MaxMachOLoadCommands = MostMappings };
        Images images = new(request.References);
        DataTargetOptions options = new() { FileLocator = images, SymbolPaths = [], Limits = limits };
        DataTarget target = request.Process is int process ? Snapshot.Of(process, request.File, options) : DataTarget.LoadDump(request.File, options);
        if (target.DataReader.Architecture != RuntimeInformation.ProcessArchitecture)
        {
            string platform = target.DataReader.Architecture.ToString().ToLowerInvariant();
            throw new InputException($"it is from another platform, {platform}; inspect it where dotnet is for {platform} too");
        }

        ClrInfo clr = target.ClrVersions.FirstOrDefault(it => it.Flavor == ClrFlavor.Core)
            ?? throw new InputException(target.ClrVersions.IsEmpty ? "there is no CoreCLR in it" : "it is of .NET Framework, and only CoreCLR can be read");
        if (clr.BuildId.IsDefaultOrEmpty && clr.IndexTimeStamp == 0)
        {
            throw new InputException("it is damaged, or lacks the headers of the runtime's library, which tell its build");
        }

        if (RuntimeFolder.Matching(clr, request.Runtimes) is not RuntimeFolder folder)
        {
            return (null, new Opened(RuntimeFolder.VersionOf(clr), IsReadable: false));
        }

        images.Add(folder.Path);

        // ClrMD finds no version in a runtime for Linux or macOS, and the builds have been matched already.
        ClrRuntime runtime = clr.CreateRuntime(folder.DebuggingLibrary, ignoreMismatch: true);
        if (!HasHeap(runtime))
        {
            throw new InputException("it has no heap; take a dump that has one, with createdump --withheap or dotnet-dump collect");
        }

        return (new Dump(runtime, folder, images), new Opened(folder.Version, IsReadable: true, IsInCollection: !runtime.Heap.CanWalkHeap));
    }

    private static bool HasHeap(ClrRuntime runtime)
    {
        try
        {
            ClrSegment[] used = [.. runtime.Heap.Segments.Where(segment => segment.Length > 0 && segment.Kind != GCSegmentKind.Frozen)];
            return used.Length > 0 && used.All(segment => runtime.DataTarget.DataReader.Read(segment.Start, out byte _));
        }
        catch (Exception error) when (error is NotSupportedException or InvalidDataException or ClrDiagnosticsException)
        {
            return false;
        }
    }
}
