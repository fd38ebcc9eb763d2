using System;
using System.Collections.Generic;
using System.Collections.Immutable;
using System.Linq;
using System.Reflection.Metadata;
using System.Runtime.CompilerServices;

namespace ClrLayout.Host.Reading;

/// <summary>Spells a signature as a corpus does, and has each type that it names imported.</summary>
internal class SignatureSpeller(Importer importer, AssemblyFile file, string coreLibrary) : ISignatureTypeProvider<string, object?>
{
    private static readonly Dictionary<SignatureTypeCode, string> Keywords = TypeNames.Keywords.ToDictionary(pair => pair.Value, pair => pair.Key);

    protected AssemblyFile File => file;

    public string Spell(EntityHandle handle) => handle.Kind switch
    {
        HandleKind.TypeDefinition => GetTypeFromDefinition(file.Reader, (TypeDefinitionHandle)handle, 0),
        HandleKind.TypeReference => GetTypeFromReference(file.Reader, (TypeReferenceHandle)handle, 0),
        _ => GetTypeFromSpecification(file.Reader, null, (TypeSpecificationHandle)handle, 0),
    };

    public string GetPrimitiveType(PrimitiveTypeCode typeCode) => typeCode == PrimitiveTypeCode.TypedReference
        ? importer.Require(coreLibrary, "System.TypedReference", isValueType: true)
        : Keywords[(SignatureTypeCode)typeCode];

    public virtual string GetTypeFromDefinition(MetadataReader reader, TypeDefinitionHandle handle, byte rawTypeKind) =>
        importer.Require(new DefinedType(file, handle));

    public virtual string GetTypeFromReference(MetadataReader reader, TypeReferenceHandle handle, byte rawTypeKind)
    {
        string name = file.NameOf(handle);
        return importer.Require(file.AssemblyOf(handle), name, rawTypeKind == (byte)SignatureTypeKind.ValueType);
    }

    public string GetTypeFromSpecification(MetadataReader reader, object? genericContext, TypeSpecificationHandle handle, byte rawTypeKind)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return reader.GetTypeSpecification(handle).DecodeSignature(this, genericContext);
    }

    public string GetGenericInstantiation(string genericType, ImmutableArray<string> typeArguments) => $"{genericType}[{string.Join(',', typeArguments)}]";

    public string GetFunctionPointerType(MethodSignature<string> signature) =>
        $"delegate*[{string.Join(',', signature.ParameterTypes.Prepend(signature.ReturnType))}]";

    public string GetSZArrayType(string elementType) => $"{elementType}[]";

    public string GetArrayType(string elementType, ArrayShape shape) => $"{elementType}[{new string(',', shape.Rank - 1)}]";

    public string GetPointerType(string elementType) => $"{elementType}*";

    public string GetByReferenceType(string elementType) => $"{elementType}&";

    public string GetGenericTypeParameter(object? genericContext, int index) => $"!{index}";

    public virtual string GetGenericMethodParameter(object? genericContext, int index) => throw new BadImageFormatException("a field has a method's type parameter");

    public string GetModifiedType(string modifier, string unmodifiedType, bool isRequired) => unmodifiedType;

    public string GetPinnedType(string elementType) => elementType;
}
