using System.Reflection.Metadata;
using ClrLayout.Host.Calling;
using ClrLayout.Host.Writing;

namespace ClrLayout.Host.Precompiling;

/// <summary>The methods of the core library and of the probe that a batch for NativeAOT calls.</summary>
internal sealed class Callees
{
    private const string Marshal = "System.Runtime.InteropServices.Marshal";

    private readonly AssemblyWriter assembly;

    public Callees(AssemblyWriter assembly)
    {
        this.assembly = assembly;
        References references = assembly.References;
        string type = references.Alias(references.Core("System.Type"), "class");
        string handle = references.Alias(references.Core("System.RuntimeTypeHandle"), "struct");
        GetTypeFromHandle = Refer(references.Core("System.Type"), "GetTypeFromHandle", type, handle);
        MarshalSizeOf = Refer(references.Core(Marshal), "SizeOf", "int", type);
        MarshalOffsetOf = Refer(references.Core(Marshal), "OffsetOf", "nint", type, "string");

        EntityHandle probe = references.In("clrlayout-probe", "ClrLayout.Probe.NativeBatch");
        AddMethod = Refer(probe, "Add", "void", "nint");
        Serve = Refer(probe, "Serve", "void");
        InstanceSize = Refer(probe, "InstanceSize", "int", handle);

        EntityHandle call = references.In("clrlayout-probe", "ClrLayout.Probe.Calling.NativeCall");
        PassStruct = Refer(call, "PassStruct", "string", "nint", "nint", "string");
        PassObject = Refer(call, "PassObject", "string", "nint", "nint", "string", handle);
        PassByValue = Refer(call, "PassByValue", "string", "nint", "nint");
    }

    public MemberReferenceHandle GetTypeFromHandle { get; }

    public MemberReferenceHandle MarshalSizeOf { get; }

    public MemberReferenceHandle MarshalOffsetOf { get; }

    public MemberReferenceHandle AddMethod { get; }

    public MemberReferenceHandle Serve { get; }

    public MemberReferenceHandle InstanceSize { get; }

    public MemberReferenceHandle PassStruct { get; }

    public MemberReferenceHandle PassObject { get; }

    public MemberReferenceHandle PassByValue { get; }

    /// <summary>The P/Invoke of this name in a class that <see cref="Imports"/> writes.</summary>
    public MemberReferenceHandle ByReference(EntityHandle imports, Subject subject) =>
        Refer(imports, "ByReference", "nint", [subject.IsValueType ? $"{subject.Type}&" : subject.Type, .. Imports.AfterTheKey]);

    /// <summary>A method in such a class that passes a struct by value.</summary>
    public MemberReferenceHandle Wrapper(EntityHandle imports, string name) => Refer(imports, name, "nint", ["nint", .. Imports.AfterTheKey]);

    /// <summary>The constructor of an array with several dimensions, which takes their lengths.</summary>
    public MemberReferenceHandle ArrayConstructor(string arrayType, int rank)
    {
        BlobBuilder signature = new();
        signature.WriteBytes(new byte[] { (byte)SignatureAttributes.Instance, (byte)rank, (byte)SignatureTypeCode.Void });
        signature.WriteBytes((byte)SignatureTypeCode.Int32, rank);
        return Refer(assembly.Signatures.Handle(arrayType), ".ctor", assembly.Metadata.GetOrAddBlob(signature));
    }

    private MemberReferenceHandle Refer(EntityHandle owner, string name, string result, params string[] parameters) =>
        Refer(owner, name, assembly.Signatures.Method(result, parameters));

    private MemberReferenceHandle Refer(EntityHandle owner, string name, BlobHandle signature) =>
        assembly.Metadata.AddMemberReference(owner, assembly.Metadata.GetOrAddString(name), signature);
}
