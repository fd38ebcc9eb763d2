using System.Collections.Generic;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ClrLayout.Host.Reading;

/// <summary>The generic structs that a type's interfaces have for arguments. The runtime lays them out as it loads the type.</summary>
internal static class InterfaceArguments
{
    public static List<string> Read(DefinedType type, SignatureSpeller speller)
    {
        MetadataReader reader = type.File.Reader;
        SignatureDecoder<string, object?> decoder = new(speller, reader, genericContext: null);
        List<string> structs = [];
        foreach (InterfaceImplementationHandle handle in type.Definition.GetInterfaceImplementations())
        {
            if (reader.GetInterfaceImplementation(handle).Interface is not { Kind: HandleKind.TypeSpecification } implemented)
            {
                continue;
            }

            BlobReader signature = reader.GetBlobReader(reader.GetTypeSpecification((TypeSpecificationHandle)implemented).Signature);
            if (ReadGenericType(ref signature, SignatureTypeKind.Class).IsNil)
            {
                continue;
            }

            for (int left = signature.ReadCompressedInteger(); left > 0; left--)
            {
                BlobReader ahead = signature;
                EntityHandle generic = ReadGenericType(ref ahead, SignatureTypeKind.ValueType);
                string argument = decoder.DecodeType(ref signature);
                if (!generic.IsNil && generic != type.Handle)
                {
                    structs.Add(argument);
                }
            }
        }

        return structs;
    }

    /// <summary>The generic type with which an instantiation of this kind starts. Any other signature gives nil.</summary>
    private static EntityHandle ReadGenericType(ref BlobReader signature, SignatureTypeKind kind) =>
        signature.ReadSignatureTypeCode() == SignatureTypeCode.GenericTypeInstance && signature.ReadByte() == (byte)kind
            ? signature.ReadTypeHandle()
            : default;
}
