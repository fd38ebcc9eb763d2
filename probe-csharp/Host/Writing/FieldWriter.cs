using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ClrLayout.Host.Writing;

/// <summary>Writes the fields of declared types.</summary>
internal sealed class FieldWriter(MetadataBuilder metadata, References references, Signatures signatures)
{
    /// <summary>Every static field that lies in the image starts at the same zeros.</summary>
    private const int MappedBytes = 4096;

    public BlobBuilder MappedData { get; } = new(0);

    public FieldDefinitionHandle Next => MetadataTokens.FieldDefinitionHandle(metadata.GetRowCount(TableIndex.Field) + 1);

    /// <summary>Gives the row of the first instance field.</summary>
    public FieldDefinitionHandle Define(Declaration type)
    {
        bool staticsComeFirst = type.Has("static-offsets");
        (staticsComeFirst ? type.Statics : null)?.ForEach(field => Define(field, type));
        FieldDefinitionHandle first = Next;
        type.Fields?.ForEach(field => Define(field, type));
        (staticsComeFirst ? null : type.Statics)?.ForEach(field => Define(field, type));
        return first;
    }

    private void Define(StaticField field, Declaration owner)
    {
        bool isMapped = owner.Has("rva-statics");
        FieldDefinitionHandle handle = Add(field.Name, field.Type, owner, FieldAttributes.Static | (isMapped ? FieldAttributes.HasFieldRVA : 0));
        if (field.ThreadStatic)
        {
            references.MarkThreadStatic(handle);
        }

        if (owner.Has("static-offsets"))
        {
            metadata.AddFieldLayout(handle, 8);
        }

        if (isMapped)
        {
            MappedData.WriteBytes(0, MappedBytes - MappedData.Count);
            metadata.AddFieldRelativeVirtualAddress(handle, 0);
        }
    }

    private void Define(Field field, Declaration owner)
    {
        FieldAttributes attributes = (owner.Kind == "enum" ? FieldAttributes.SpecialName | FieldAttributes.RTSpecialName : 0)
            | (field.Marshal is null ? 0 : FieldAttributes.HasFieldMarshal);
        FieldDefinitionHandle handle = Add(owner.Has("same-field-names") ? "a" : field.Name, field.Type, owner, attributes);
        if (field.Offset is uint offset)
        {
            metadata.AddFieldLayout(handle, (int)offset);
        }

        if (field.Marshal is not null)
        {
            metadata.AddMarshallingDescriptor(handle, metadata.GetOrAddBlob(MarshalDescriptors.Encode(field.Marshal)));
        }

        if (owner.Has("thread-static-instance-fields"))
        {
            references.MarkThreadStatic(handle);
        }
    }

    private FieldDefinitionHandle Add(string name, string type, Declaration owner, FieldAttributes attributes)
    {
        BlobHandle signature = owner.Has("required-modifiers") ? signatures.ModifiedField(type, SignatureTypeCode.RequiredModifier, "IsVolatile")
            : owner.Has("optional-modifiers") ? signatures.ModifiedField(type, SignatureTypeCode.OptionalModifier, "IsConst")
            : signatures.Field(type);
        FieldAttributes access = owner.Has("compiler-controlled-fields") ? FieldAttributes.PrivateScope : FieldAttributes.Public;
        return metadata.AddFieldDefinition(access | attributes, metadata.GetOrAddString(name), signature);
    }
}
