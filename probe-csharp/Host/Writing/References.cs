using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ClrLayout.Host.Writing;

internal readonly record struct NamedType(EntityHandle Handle, string Kind)
{
    public bool IsValueType => Kind is "struct" or "ref-struct" or "enum";
}

/// <summary>The row that stands for each name in the assembly being written.</summary>
internal sealed class References(MetadataBuilder metadata, string coreLibrary, Func<string, External> findExternal, Dictionary<string, Declaration> batch)
{
    public const string CompilerServices = "System.Runtime.CompilerServices";

    private readonly Dictionary<string, NamedType> types = [];
    private readonly Dictionary<string, AssemblyReferenceHandle> assemblies = [];
    private readonly Dictionary<(string Assembly, string Name), EntityHandle> referred = [];
    private readonly Dictionary<string, MemberReferenceHandle> constructors = [];

    public NamedType this[ReadOnlySpan<char> name] =>
        types.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out NamedType type) ? type : Add(findExternal(name.ToString()));

    public void Add(Declaration type, TypeDefinitionHandle handle) => types[type.Name] = new NamedType(handle, type.Kind);

    /// <summary>A name that a signature can spell a type by, and that no declaration has.</summary>
    public string Alias(EntityHandle type, string kind)
    {
        string name = $"<Alias>{MetadataTokens.GetToken(type)}";
        types[name] = new NamedType(type, kind);
        return name;
    }

    /// <summary>A type is nested if the batch has its enclosing type. Otherwise it stands at the top, under its whole name.</summary>
    public (string? Enclosing, string Namespace, string Name) PlaceOf(Declaration type)
    {
        int plus = type.Name.LastIndexOf('+');
        if (plus > 0 && batch.TryGetValue(type.Name[..plus], out Declaration? enclosing) && enclosing.Assembly == type.Assembly)
        {
            return (enclosing.Name, "", type.Name[(plus + 1)..]);
        }

        (string space, string name) = TypeNames.SplitNamespace(type.Name);
        return (null, space, name);
    }

    public EntityHandle Core(string name) => In(coreLibrary, name);

    /// <summary>A type of another assembly, which need have no declaration.</summary>
    public EntityHandle In(string assembly, string name) =>
        referred.TryGetValue((assembly, name), out EntityHandle handle) ? handle : referred[(assembly, name)] = Refer(assembly, name);

    public void MarkByRefLike(TypeDefinitionHandle type) => Mark(type, $"{CompilerServices}.IsByRefLikeAttribute", null, _ => { });

    public void MarkThreadStatic(FieldDefinitionHandle field) => Mark(field, "System.ThreadStaticAttribute", null, _ => { });

    public void MarkPreserveBaseOverrides(MethodDefinitionHandle method) => Mark(method, $"{CompilerServices}.PreserveBaseOverridesAttribute", null, _ => { });

    public void MarkNativeCppClass(TypeDefinitionHandle type)
    {
        Mark(type, $"{CompilerServices}.NativeCppClassAttribute", null, _ => { });
        Mark(type, $"{CompilerServices}.UnsafeValueTypeAttribute", null, _ => { });
    }

    public void MarkInlineArray(TypeDefinitionHandle type, int length) =>
        Mark(type, $"{CompilerServices}.InlineArrayAttribute", parameter => parameter.Int32(), arguments => arguments.WriteInt32(length));

    public void MarkExtendedLayout(TypeDefinitionHandle type, int kind) => Mark(
        type,
        $"{ExtendedLayouts.Namespace}.{ExtendedLayouts.Attribute}",
        parameter => parameter.Type(Core($"{ExtendedLayouts.Namespace}.{ExtendedLayouts.KindEnum}"), isValueType: true),
        arguments => arguments.WriteInt32(kind));

    public void DisableRuntimeMarshalling() => Mark(EntityHandle.AssemblyDefinition, $"{CompilerServices}.DisableRuntimeMarshallingAttribute", null, _ => { });

    /// <summary>Lets a field have a type that is private to its own assembly.</summary>
    public void IgnoreAccessChecks()
    {
        foreach (string name in assemblies.Keys.ToList())
        {
            Mark(EntityHandle.AssemblyDefinition, $"{CompilerServices}.IgnoresAccessChecksToAttribute", parameter => parameter.String(), arguments => arguments.WriteSerializedString(name));
        }
    }

    /// <summary>The runtime knows these attributes by name, and never looks for their classes.</summary>
    private void Mark(EntityHandle target, string attribute, Action<SignatureTypeEncoder>? parameter, Action<BlobBuilder> writeArgument)
    {
        if (!constructors.TryGetValue(attribute, out MemberReferenceHandle constructor))
        {
            BlobBuilder signature = new();
            new BlobEncoder(signature).MethodSignature(isInstanceMethod: true).Parameters(parameter is null ? 0 : 1, out ReturnTypeEncoder result, out ParametersEncoder parameters);
            result.Void();
            parameter?.Invoke(parameters.AddParameter().Type());

            EntityHandle type = Core(attribute);
            constructors[attribute] = constructor = metadata.AddMemberReference(type, metadata.GetOrAddString(".ctor"), metadata.GetOrAddBlob(signature));
        }

        // ECMA-335 II.23.3: a prolog, the arguments, and a count of named ones.
        BlobBuilder value = new(16);
        value.WriteUInt16(1);
        writeArgument(value);
        value.WriteUInt16(0);
        metadata.AddCustomAttribute(target, constructor, metadata.GetOrAddBlob(value));
    }

    private NamedType Add(External type)
    {
        EntityHandle handle = batch.TryGetValue(type.Name, out Declaration? written) ? ReferToWritten(type.Assembly, written) : In(type.Assembly, type.Name);
        return types[type.Name] = new NamedType(handle, type.Kind);
    }

    private TypeReferenceHandle ReferToWritten(string assembly, Declaration type)
    {
        (string? enclosing, string space, string name) = PlaceOf(type);
        EntityHandle scope = enclosing is null ? Assembly(assembly) : this[enclosing].Handle;
        return metadata.AddTypeReference(scope, metadata.GetOrAddString(space), metadata.GetOrAddString(name));
    }

    private EntityHandle Refer(string assembly, string name)
    {
        EntityHandle scope = Assembly(assembly);
        foreach (string part in TypeNames.Nesting(name))
        {
            (string space, string simple) = scope.Kind == HandleKind.AssemblyReference ? TypeNames.SplitNamespace(part) : ("", part);
            scope = metadata.AddTypeReference(scope, metadata.GetOrAddString(space), metadata.GetOrAddString(simple));
        }

        return scope;
    }

    private AssemblyReferenceHandle Assembly(string name) => assemblies.TryGetValue(name, out AssemblyReferenceHandle reference)
        ? reference
        : assemblies[name] = metadata.AddAssemblyReference(metadata.GetOrAddString(name), new Version(0, 0, 0, 0), default, default, default, default);
}
