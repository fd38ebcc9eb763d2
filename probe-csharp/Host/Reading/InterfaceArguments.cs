using System.Collections.Generic;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ClrLayout.Host.Reading;

/// <summary>The other classes and structs that a type's interfaces have for arguments. The runtime loads them with the type.</summary>
internal static class InterfaceArguments
{
    public static List<string> Read(DefinedType type, SignatureSpeller speller)
    {
        MetadataReader reader = type.File.Reader;
        SignatureDecoder<string, object?> decoder = new(speller, reader, genericContext: null);
        List<string> arguments = [];
        foreach (InterfaceImplementationHandle handle in type.Definition.GetInterfaceImplementations())
        {
            if (reader.GetInterfaceImplementation(handle).Interface is not { Kind: HandleKind.TypeSpecification } implemented)
            {
                continue;
            }

            BlobReader signature = reader.GetBlobReader(reader.GetTypeSpecification((TypeSpecificationHandle)implemented).Signature);
            if (signature.ReadSignatureTypeCode() != SignatureTypeCode.GenericTypeInstance)
            {
                continue;
            }

            signature.ReadByte();
            signature.ReadTypeHandle();
            for (int left = signature.ReadCompressedInteger(); left > 0; left--)
            {
                EntityHandle definition = TypeAtStart(signature);
                string argument = decoder.DecodeType(ref signature);
                if (!definition.IsNil && definition != type.Handle)
                {
                    arguments.Add(argument);
                }
            }
        }

        return arguments;
    }

    /// <summary>The class or the struct, generic or not, with which a signature starts. Any other gives nil.</summary>
    public static EntityHandle TypeAtStart(BlobReader signature)
    {
        byte first = signature.ReadByte();
        byte kind = first == (byte)SignatureTypeCode.GenericTypeInstance ? signature.ReadByte() : first;
        return (SignatureTypeKind)kind is SignatureTypeKind.ValueType or SignatureTypeKind.Class ? signature.ReadTypeHandle() : default;
    }
}
