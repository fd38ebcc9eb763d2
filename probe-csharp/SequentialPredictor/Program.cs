// An example for `clrlayout check --predictor`: plain C layout for sequential structs of numbers, pointers and references.
// It declines all else, and it is wrong about references, which the harness will point out.
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text.Json.Nodes;

using PEReader image = new(File.OpenRead(args[0]));
MetadataReader reader = image.GetMetadataReader();
int pointerSize = args[1].EndsWith("x86", StringComparison.Ordinal) || args[1].EndsWith("wasm", StringComparison.Ordinal) ? 4 : 8;

foreach (TypeDefinition type in reader.TypeDefinitions.Select(reader.GetTypeDefinition).Where(IsPlainStruct))
{
    if (LayOut(type) is JsonObject layout)
    {
        Console.WriteLine(layout.ToJsonString());
    }
}

bool IsPlainStruct(TypeDefinition type) =>
    (type.Attributes & TypeAttributes.LayoutMask) == TypeAttributes.SequentialLayout
    && type is { IsNested: false, BaseType.Kind: HandleKind.TypeReference }
    && reader.StringComparer.Equals(reader.GetTypeReference((TypeReferenceHandle)type.BaseType).Name, "ValueType")
    && type.GetGenericParameters().Count == 0
    && type.GetCustomAttributes().Count == 0;

JsonObject? LayOut(TypeDefinition type)
{
    TypeLayout declared = type.GetLayout();
    (int end, int alignment) = (0, 1);
    List<JsonNode> fields = [];
    foreach (FieldDefinition field in type.GetFields().Select(reader.GetFieldDefinition).Where(field => !field.Attributes.HasFlag(FieldAttributes.Static)))
    {
        if (SizeOf(field) is not int size)
        {
            return null;
        }

        int packed = declared.PackingSize == 0 ? size : Math.Min(size, declared.PackingSize);
        fields.Add(new JsonObject { ["name"] = reader.GetString(field.Name), ["offset"] = RoundUp(end, packed) });
        (end, alignment) = (RoundUp(end, packed) + size, Math.Max(alignment, packed));
    }

    return new JsonObject
    {
        ["type"] = $"{reader.GetString(type.Namespace)}.{reader.GetString(type.Name)}".TrimStart('.'),
        ["size"] = declared.Size > 0 ? Math.Max(end, declared.Size) : Math.Max(1, RoundUp(end, alignment)),
        ["fields"] = new JsonArray([.. fields]),
    };
}

int? SizeOf(FieldDefinition field)
{
    BlobReader signature = reader.GetBlobReader(field.Signature);
    signature.ReadSignatureHeader();
    return signature.ReadSignatureTypeCode() switch
    {
        SignatureTypeCode.Boolean or SignatureTypeCode.Byte or SignatureTypeCode.SByte => 1,
        SignatureTypeCode.Char or SignatureTypeCode.Int16 or SignatureTypeCode.UInt16 => 2,
        SignatureTypeCode.Int32 or SignatureTypeCode.UInt32 or SignatureTypeCode.Single => 4,
        SignatureTypeCode.Int64 or SignatureTypeCode.UInt64 or SignatureTypeCode.Double => 8,
        SignatureTypeCode.IntPtr or SignatureTypeCode.UIntPtr or SignatureTypeCode.Pointer or SignatureTypeCode.Object or SignatureTypeCode.String => pointerSize,
        _ => null,
    };
}

static int RoundUp(int position, int alignment) => (position + alignment - 1) / alignment * alignment;
