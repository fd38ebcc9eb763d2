using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using ClrLayout.Host.Writing;

namespace ClrLayout.Host.Reading;

/// <summary>Reads what bears on layout from one type's metadata.</summary>
internal sealed class DeclarationReader(Importer importer, DefinedType type, string coreLibrary)
{
    private readonly AssemblyFile file = type.File;
    private readonly MetadataReader reader = type.File.Reader;
    private readonly TypeDefinition definition = type.Definition;
    private readonly SignatureSpeller speller = new(importer, type.File, coreLibrary);

    /// <summary>Whether a compiler made the type only to carry metadata: a fixed buffer's struct, or an embedded attribute or marker.</summary>
    public static bool IsScaffolding(DefinedType type) =>
        type.File.FindAttribute(type.Definition.GetCustomAttributes(), "CompilerGeneratedAttribute") is not null
        && (type.Name.EndsWith(">e__FixedBuffer", StringComparison.Ordinal)
            || type.Name == "System.Runtime.CompilerServices.IsExternalInit"
            || BaseName(type) == "System.Attribute");

    public Declaration Read(string name)
    {
        TypeLayout layout = definition.GetLayout();
        string kind = Kind();
        List<string> parameters = [.. definition.GetGenericParameters().Select(handle => reader.GetString(reader.GetGenericParameter(handle).Name))];
        List<StaticField> statics = [.. StaticFields().Select(ReadStatic)];
        List<string> interfaceArguments = [.. InterfaceArguments.Read(type, speller).Distinct()];
        bool inherits = kind is "class" or "delegate" && !definition.BaseType.IsNil && BaseName(type) != "System.Object";
        Declaration declaration = new()
        {
            Name = name,
            Kind = kind,
            Assembly = file.Name,
            ReadyToRun = file.IsReadyToRun,
            Composite = importer.CompositeImageOf(file),
            DisableRuntimeMarshalling = file.DisablesRuntimeMarshalling,
            Parameters = parameters.Count > 0 ? parameters : null,
            Constraints = parameters.Count > 0 ? [.. definition.GetGenericParameters().Select(reader.GetGenericParameter).Select(Constraints)] : null,
            Abstract = kind == "class" && definition.Attributes.HasFlag(TypeAttributes.Abstract),
            ComImport = kind == "class" && definition.Attributes.HasFlag(TypeAttributes.Import),
            Base = inherits ? speller.Spell(definition.BaseType) : null,
            Layout = (definition.Attributes & TypeAttributes.LayoutMask) switch
            {
                TypeAttributes.AutoLayout => "auto",
                TypeAttributes.SequentialLayout => "sequential",
                TypeAttributes.ExplicitLayout => "explicit",
                _ => ExtendedLayouts.NameOf(FirstNumber(Attributes.Find(reader, definition.GetCustomAttributes(), ExtendedLayouts.Namespace, ExtendedLayouts.Attribute))),
            },
            Pack = layout.PackingSize,
            Size = (uint)layout.Size,
            Charset = Charset(definition),
            InlineArray = FirstNumber(Attribute("InlineArrayAttribute")),
            Fields = [.. type.InstanceFields.Select(Read)],
            Statics = statics.Count > 0 ? statics : null,
            HasConstants = kind is "struct" or "ref-struct"
                && definition.GetFields().Any(handle => reader.GetFieldDefinition(handle).Attributes.HasFlag(FieldAttributes.Literal)),
            InterfaceArguments = interfaceArguments.Count > 0 ? interfaceArguments : null,
        };
        declaration.Relate([.. Interfaces()], [.. definition.GetGenericParameters().Select(reader.GetGenericParameter).SelectMany(Bounds)]);
        return declaration;
    }

    public static string? BaseName(DefinedType type) =>
        type.Definition.BaseType is { IsNil: false, Kind: not HandleKind.TypeSpecification } handle ? type.File.NameOf(handle) : null;

    private static string? Charset(TypeDefinition type) => (type.Attributes & TypeAttributes.StringFormatMask) switch
    {
        TypeAttributes.UnicodeClass => "unicode",
        TypeAttributes.AutoClass => "auto",
        _ => null,
    };

    private static int? FirstNumber(BlobReader? arguments) => arguments is BlobReader { RemainingBytes: >= sizeof(int) } numbers ? numbers.ReadInt32() : null;

    private BlobReader? Attribute(string name) => file.FindAttribute(definition.GetCustomAttributes(), name);

    private IEnumerable<FieldDefinition> InstanceFields(TypeDefinition owner) =>
        owner.GetFields().Select(reader.GetFieldDefinition).Where(field => !field.Attributes.HasFlag(FieldAttributes.Static));

    private IEnumerable<FieldDefinition> StaticFields() => definition.GetFields().Select(reader.GetFieldDefinition)
        .Where(field => (field.Attributes & (FieldAttributes.Static | FieldAttributes.Literal)) == FieldAttributes.Static);

    private StaticField ReadStatic(FieldDefinition field) => new(
        reader.GetString(field.Name),
        field.DecodeSignature(speller, null),
        ThreadStatic: Attributes.Has(reader, field.GetCustomAttributes(), "System", "ThreadStaticAttribute"));

    private IEnumerable<string> Interfaces() =>
        definition.GetInterfaceImplementations().Select(handle => reader.GetInterfaceImplementation(handle).Interface).Where(CanBeCopied).Select(speller.Spell);

    private IEnumerable<Bound> Bounds(GenericParameter parameter) => parameter.GetConstraints()
        .Select(handle => reader.GetGenericParameterConstraint(handle).Type).Where(CanBeCopied).Select(bound => new Bound(parameter.Index, speller.Spell(bound)));

    /// <summary>A copy has no methods, and so could implement no interface of the framework's.</summary>
    private bool CanBeCopied(EntityHandle related)
    {
        if (related.Kind != HandleKind.TypeSpecification)
        {
            return importer.IsUsers(file, related);
        }

        BlobReader signature = reader.GetBlobReader(reader.GetTypeSpecification((TypeSpecificationHandle)related).Signature);
        EntityHandle generic = InterfaceArguments.TypeAtStart(signature);
        return signature.ReadSignatureTypeCode() == SignatureTypeCode.GenericTypeParameter ? importer.IsUsers(file, type.Handle) : !generic.IsNil && importer.IsUsers(file, generic);
    }

    private List<string> Constraints(GenericParameter parameter)
    {
        GenericParameterAttributes flags = parameter.Attributes;
        bool isStruct = flags.HasFlag(GenericParameterAttributes.NotNullableValueTypeConstraint);

        // C# writes `struct` with `new()` and the base class ValueType, which every struct meets.
        bool asksMore = isStruct
            ? parameter.GetConstraints().Count > 1 || file.FindAttribute(parameter.GetCustomAttributes(), "IsUnmanagedAttribute") is not null
            : parameter.GetConstraints().Count > 0 || flags.HasFlag(GenericParameterAttributes.DefaultConstructorConstraint);
        (bool Holds, string Name)[] all =
        [
            (isStruct, "struct"),
            (flags.HasFlag(GenericParameterAttributes.ReferenceTypeConstraint), "class"),
            (asksMore, "other"),
            (flags.HasFlag(GenericParameterAttributes.AllowByRefLike), "allows-ref-struct"),
        ];
        return [.. all.Where(constraint => constraint.Holds).Select(constraint => constraint.Name)];
    }

    private string Kind() => BaseName(type) switch
    {
        _ when definition.Attributes.HasFlag(TypeAttributes.Interface) => "interface",
        "System.Enum" => "enum",
        "System.MulticastDelegate" => "delegate",
        "System.ValueType" when type.Name != "System.Enum" => Attribute("IsByRefLikeAttribute") is null ? "struct" : "ref-struct",
        _ => "class",
    };

    private Field Read(FieldDefinition field) => new()
    {
        Name = reader.GetString(field.Name),
        Type = FixedBuffer(field) ?? field.DecodeSignature(speller, null),
        Offset = field.GetOffset() is int offset and >= 0 ? (uint)offset : null,
        Marshal = MarshalDescriptors.Decode(reader.GetBlobReader(field.GetMarshallingDescriptor())),
    };

    /// <summary>The short spelling of a fixed buffer, if its struct is just what that spelling stands for.</summary>
    private string? FixedBuffer(FieldDefinition field)
    {
        if (file.FindAttribute(field.GetCustomAttributes(), "FixedBufferAttribute") is null
            || !file.Types.TryGetValue($"{type.Name}+<{TypeNames.Escape(reader.GetString(field.Name))}>e__FixedBuffer", out EntityHandle handle))
        {
            return null;
        }

        TypeDefinition buffer = reader.GetTypeDefinition((TypeDefinitionHandle)handle);
        if (InstanceFields(buffer).ToList() is not [FieldDefinition only] || Charset(buffer) != Charset(definition))
        {
            return null;
        }

        string element = only.DecodeSignature(speller, null);
        (long length, long rest) = Math.DivRem(buffer.GetLayout().Size, Signatures.SizeOf(element));
        return length > 0 && rest == 0 && buffer.GetLayout().PackingSize == 0 ? $"{element}[{length}]" : null;
    }
}
