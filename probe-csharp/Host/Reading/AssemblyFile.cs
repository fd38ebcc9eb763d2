using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace ClrLayout.Host.Reading;

/// <summary>An assembly, opened for its metadata alone.</summary>
internal sealed class AssemblyFile : IDisposable
{
    private readonly IDisposable storage;
    private Dictionary<string, EntityHandle>? types;

    /// <summary>One whose metadata comes from a process's memory. It has no <see cref="Image"/>.</summary>
    public AssemblyFile(string path, MetadataReaderProvider metadata, bool isReadyToRun)
        : this(path, metadata, metadata.GetMetadataReader(MetadataReaderOptions.None))
    {
        IsReadyToRun = isReadyToRun;
    }

    private AssemblyFile(string path, PEReader image)
        : this(path, image, image.GetMetadataReader(MetadataReaderOptions.None))
    {
        IsReadyToRun = ReadyToRunHeader.IsIn(image);
        CompositeImage = ReadyToRunHeader.CompositeImage(image);
    }

    private AssemblyFile(string path, IDisposable storage, MetadataReader reader)
    {
        this.storage = storage;
        Path = path;
        Reader = reader;
        Name = Reader.GetString(Reader.GetAssemblyDefinition().Name);
        IsReferenceAssembly = FindAttribute(Reader.GetAssemblyDefinition().GetCustomAttributes(), "ReferenceAssemblyAttribute") is not null;
        DisablesRuntimeMarshalling = FindAttribute(Reader.GetAssemblyDefinition().GetCustomAttributes(), "DisableRuntimeMarshallingAttribute") is not null;
    }

    public string Path { get; }

    public string Name { get; }

    public Version Version => Reader.GetAssemblyDefinition().Version;

    /// <summary>It tells one build from another, where the version may not.</summary>
    public Guid Id => Reader.GetGuid(Reader.GetModuleDefinition().Mvid);

    public MetadataReader Reader { get; }

    public bool IsReferenceAssembly { get; }

    public bool DisablesRuntimeMarshalling { get; }

    public string? CompositeImage { get; }

    public PEReader Image => (PEReader)storage;

    public PEHeaders Headers => Image.PEHeaders;

    public bool IsReadyToRun { get; }

    /// <summary>It has native code with no IL behind it, as C++/CLI writes.</summary>
    public bool IsMixedMode => !IsReadyToRun && !Headers.CorHeader!.Flags.HasFlag(CorFlags.ILOnly);

    /// <summary>It defines the root of all classes.</summary>
    public bool IsCoreLibrary => Types.TryGetValue("System.Object", out EntityHandle root)
        && root.Kind == HandleKind.TypeDefinition && Reader.GetTypeDefinition((TypeDefinitionHandle)root).BaseType.IsNil;

    /// <summary>Every type that it defines or forwards, by name.</summary>
    public Dictionary<string, EntityHandle> Types => types ??= IndexTypes();

    public static AssemblyFile Open(string path)
    {
        PEReader? image = null;
        try
        {
            FileStream file = File.OpenRead(path);
            image = new PEReader(file);
            if (!image.HasMetadata || !image.GetMetadataReader().IsAssembly)
            {
                throw new BadImageFormatException("it has no .NET assembly in it");
            }

            if (image.PEHeaders.SectionHeaders.Any(section => (long)section.PointerToRawData + section.SizeOfRawData > file.Length))
            {
                throw new BadImageFormatException("the file is cut off");
            }

            return new AssemblyFile(path, image);
        }
        catch (Exception error) when (IsDamage(error) || error is IOException or UnauthorizedAccessException)
        {
            image?.Dispose();
            throw new InputException($"{path}: not a readable .NET assembly: {error.Message}");
        }
    }

    /// <summary>Whether this is how the metadata reader fails on bytes that make no sense.</summary>
    public static bool IsDamage(Exception error) =>
        error is BadImageFormatException or InvalidOperationException or InvalidCastException or ArgumentException or OverflowException
            or IndexOutOfRangeException or InsufficientExecutionStackException;

    public string NameOf(EntityHandle handle)
    {
        System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
        (StringHandle space, StringHandle name, EntityHandle outer) = Parts(handle);
        string own = TypeNames.Escape(Reader.GetString(space) is { Length: > 0 } prefix ? $"{prefix}.{Reader.GetString(name)}" : Reader.GetString(name));
        return !outer.IsNil && outer.Kind == handle.Kind ? $"{NameOf(outer)}+{own}" : own;
    }

    /// <summary>The assembly that a type reference or a forwarder points to.</summary>
    public string AssemblyOf(EntityHandle handle)
    {
        while (handle.Kind is HandleKind.TypeReference or HandleKind.ExportedType)
        {
            handle = Parts(handle).Outer;
        }

        return handle.Kind == HandleKind.AssemblyReference ? Reader.GetString(Reader.GetAssemblyReference((AssemblyReferenceHandle)handle).Name) : Name;
    }

    /// <summary>The arguments of an attribute in System.Runtime.CompilerServices, which the runtime too knows by name alone.</summary>
    public BlobReader? FindAttribute(CustomAttributeHandleCollection attributes, string name) =>
        Attributes.Find(Reader, attributes, "System.Runtime.CompilerServices", name);

    /// <summary>Nothing, if the method has no IL.</summary>
    public MethodBodyBlock? BodyOf(MethodDefinition method) =>
        method.RelativeVirtualAddress != 0 && (method.ImplAttributes & MethodImplAttributes.CodeTypeMask) == MethodImplAttributes.IL
            ? Image.GetMethodBody(method.RelativeVirtualAddress)
            : null;

    /// <summary>Where in the file a row of a metadata table begins. Rows count from 1.</summary>
    public int OffsetOfRow(TableIndex table, int row) =>
        Headers.MetadataStartOffset + Reader.GetTableMetadataOffset(table) + ((row - 1) * Reader.GetTableRowSize(table));

    /// <summary>Blames this file if the reading fails on bytes that make no sense.</summary>
    public T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw new InputException($"{Path}: the metadata is damaged: {error.Message}");
        }
    }

    public void Dispose() => storage.Dispose();

    private (StringHandle Namespace, StringHandle Name, EntityHandle Outer) Parts(EntityHandle handle)
    {
        switch (handle.Kind)
        {
            case HandleKind.TypeDefinition:
                TypeDefinition definition = Reader.GetTypeDefinition((TypeDefinitionHandle)handle);
                return (definition.Namespace, definition.Name, definition.GetDeclaringType());
            case HandleKind.TypeReference:
                TypeReference reference = Reader.GetTypeReference((TypeReferenceHandle)handle);
                return (reference.Namespace, reference.Name, reference.ResolutionScope);
            default:
                ExportedType exported = Reader.GetExportedType((ExportedTypeHandle)handle);
                return (exported.Namespace, exported.Name, exported.Implementation);
        }
    }

    private Dictionary<string, EntityHandle> IndexTypes()
    {
        Dictionary<string, EntityHandle> index = [];
        IEnumerable<EntityHandle> defined = Reader.TypeDefinitions.Skip(1).Select(handle => (EntityHandle)handle);
        foreach (EntityHandle handle in defined.Concat(Reader.ExportedTypes.Select(handle => (EntityHandle)handle)))
        {
            index.TryAdd(NameOf(handle), handle);
        }

        return index;
    }
}
