using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace ClrLayout.Host.Reading;

/// <summary>An assembly, opened for its metadata alone.</summary>
internal sealed class AssemblyFile : IDisposable
{
    private readonly PEReader image;
    private Dictionary<string, EntityHandle>? types;

    private AssemblyFile(string path, PEReader image)
    {
        this.image = image;
        Path = path;
        Reader = image.GetMetadataReader(MetadataReaderOptions.None);
        Name = Reader.GetString(Reader.GetAssemblyDefinition().Name);
        IsReferenceAssembly = FindAttribute(Reader.GetAssemblyDefinition().GetCustomAttributes(), "ReferenceAssemblyAttribute") is not null;
    }

    public string Path { get; }

    public string Name { get; }

    public MetadataReader Reader { get; }

    public bool IsReferenceAssembly { get; }

    public bool IsReadyToRun => image.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.Size > 0;

    /// <summary>Every type that it defines or forwards, by name.</summary>
    public Dictionary<string, EntityHandle> Types => types ??= IndexTypes();

    /// <summary>Which runtimes can load the file as it is; see <see cref="UserAssembly"/>.</summary>
    public string Platform
    {
        get
        {
            CorFlags flags = image.PEHeaders.CorHeader!.Flags;
            Machine machine = image.PEHeaders.CoffHeader.Machine;
            if (!IsReadyToRun)
            {
                bool only32Bit = (flags & (CorFlags.Requires32Bit | CorFlags.Prefers32Bit)) == CorFlags.Requires32Bit;
                return flags.HasFlag(CorFlags.ILOnly) && machine == Machine.I386 && !only32Bit ? "any" : "none";
            }

            // A ReadyToRun image names its operating system by scrambling the machine.
            (string Name, int Mask)[] systems = [("win", 0), ("linux", 0x7B79), ("osx", 0x4644)];
            (string Name, Machine Code)[] machines = [("x86", Machine.I386), ("x64", Machine.Amd64), ("arm64", Machine.Arm64)];
            return systems
                .SelectMany(system => machines.Where(known => ((int)known.Code ^ system.Mask) == (int)machine).Select(known => $"{system.Name}-{known.Name}"))
                .FirstOrDefault("none");
        }
    }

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
    public BlobReader? FindAttribute(CustomAttributeHandleCollection attributes, string name)
    {
        foreach (CustomAttribute attribute in attributes.Select(Reader.GetCustomAttribute))
        {
            EntityHandle type = attribute.Constructor.Kind == HandleKind.MemberReference
                ? Reader.GetMemberReference((MemberReferenceHandle)attribute.Constructor).Parent
                : Reader.GetMethodDefinition((MethodDefinitionHandle)attribute.Constructor).GetDeclaringType();
            if (type.Kind is HandleKind.TypeReference or HandleKind.TypeDefinition
                && Reader.StringComparer.Equals(Parts(type).Name, name)
                && Reader.StringComparer.Equals(Parts(type).Namespace, "System.Runtime.CompilerServices"))
            {
                BlobReader arguments = Reader.GetBlobReader(attribute.Value);
                arguments.Offset = Math.Min(2, arguments.Length); // the prolog
                return arguments;
            }
        }

        return null;
    }

    /// <summary>A path from which loading runs none of the assembly's code: a copy, if it has a module initializer.</summary>
    public string Disarm(string scratch)
    {
        MethodDefinitionHandle[] initializers = [.. Reader.GetTypeDefinition(MetadataTokens.TypeDefinitionHandle(1)).GetMethods()
            .Where(method => Reader.StringComparer.Equals(Reader.GetMethodDefinition(method).Name, ".cctor"))];
        if (initializers.Length == 0)
        {
            return System.IO.Path.GetFullPath(Path);
        }

        byte[] bytes = File.ReadAllBytes(Path);
        foreach (MethodDefinitionHandle method in initializers)
        {
            // ECMA-335 II.22.26. Without its special flags, and with a name that starts after the dot, it is a plain method.
            int row = image.PEHeaders.MetadataStartOffset + Reader.GetTableMetadataOffset(TableIndex.MethodDef)
                + ((MetadataTokens.GetRowNumber(method) - 1) * Reader.GetTableRowSize(TableIndex.MethodDef));
            bytes[row + 7] &= 0xE7;
            for (int digit = row + 8; ++bytes[digit] == 0; digit++)
            {
            }
        }

        string copy = System.IO.Path.Combine(scratch, $"{Guid.NewGuid():N}.dll");
        File.WriteAllBytes(copy, bytes);
        return copy;
    }

    public void Dispose() => image.Dispose();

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
