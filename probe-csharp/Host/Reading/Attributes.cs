using System;
using System.Linq;
using System.Reflection.Metadata;

namespace ClrLayout.Host.Reading;

/// <summary>Finds custom attributes by name alone, as the runtime does.</summary>
internal static class Attributes
{
    public static bool Has(MetadataReader reader, CustomAttributeHandleCollection attributes, string space, string name) =>
        Find(reader, attributes, space, name) is not null;

    /// <summary>The attribute's arguments, if it is there.</summary>
    public static BlobReader? Find(MetadataReader reader, CustomAttributeHandleCollection attributes, string space, string name)
    {
        foreach (CustomAttribute attribute in attributes.Select(reader.GetCustomAttribute))
        {
            (StringHandle itsSpace, StringHandle itsName) = NameOf(reader, attribute);
            if (reader.StringComparer.Equals(itsName, name) && reader.StringComparer.Equals(itsSpace, space))
            {
                BlobReader arguments = reader.GetBlobReader(attribute.Value);
                arguments.Offset = Math.Min(2, arguments.Length); // the prolog
                return arguments;
            }
        }

        return null;
    }

    private static (StringHandle Namespace, StringHandle Name) NameOf(MetadataReader reader, CustomAttribute attribute)
    {
        EntityHandle type = attribute.Constructor.Kind == HandleKind.MemberReference
            ? reader.GetMemberReference((MemberReferenceHandle)attribute.Constructor).Parent
            : reader.GetMethodDefinition((MethodDefinitionHandle)attribute.Constructor).GetDeclaringType();
        switch (type.Kind)
        {
            case HandleKind.TypeDefinition:
                TypeDefinition definition = reader.GetTypeDefinition((TypeDefinitionHandle)type);
                return (definition.Namespace, definition.Name);
            case HandleKind.TypeReference:
                TypeReference reference = reader.GetTypeReference((TypeReferenceHandle)type);
                return (reference.Namespace, reference.Name);
            default:
                return default;
        }
    }
}
