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
internal sealed class References(MetadataBuilder metadata, string coreLibrary)
{
    private readonly Dictionary<string, NamedType> types = [];
    private readonly Dictionary<string, AssemblyReferenceHandle> assemblies = [];
    private readonly Dictionary<string, EntityHandle> coreTypes = [];
    private readonly Dictionary<string, MemberReferenceHandle> constructors = [];

    public NamedType this[ReadOnlySpan<char> name] => types.GetAlternateLookup<ReadOnlySpan<char>>()[name];

    public void Add(Declaration type, TypeDefinitionHandle handle) => types[type.Name] = new NamedType(handle, type.Kind);

    public void Add(External type) => types[type.Name] = new NamedType(Refer(type.Assembly, type.Name), type.Kind);

    public EntityHandle Core(string name) => coreTypes.TryGetValue(name, out EntityHandle handle) ? handle : coreTypes[name] = Refer(coreLibrary, name);

    public void MarkByRefLike(TypeDefinitionHandle type) => Mark(type, "IsByRefLikeAttribute", null, _ => { });

    public void MarkInlineArray(TypeDefinitionHandle type, int length) =>
        Mark(type, "InlineArrayAttribute", PrimitiveTypeCode.Int32, arguments => arguments.WriteInt32(length));

    /// <summary>Lets a field have a type that is private to its own assembly.</summary>
    public void IgnoreAccessChecks()
    {
        foreach (string name in assemblies.Keys.ToList())
        {
            Mark(EntityHandle.AssemblyDefinition, "IgnoresAccessChecksToAttribute", PrimitiveTypeCode.String, arguments => arguments.WriteSerializedString(name));
        }
    }

    /// <summary>The runtime knows these attributes by name, and never looks for their classes.</summary>
    private void Mark(EntityHandle target, string attribute, PrimitiveTypeCode? parameter, Action<BlobBuilder> writeArgument)
    {
        if (!constructors.TryGetValue(attribute, out MemberReferenceHandle constructor))
        {
            BlobBuilder signature = new();
            new BlobEncoder(signature).MethodSignature(isInstanceMethod: true).Parameters(parameter is null ? 0 : 1, out ReturnTypeEncoder result, out ParametersEncoder parameters);
            result.Void();
            if (parameter is PrimitiveTypeCode code)
            {
                parameters.AddParameter().Type().PrimitiveType(code);
            }

            EntityHandle type = Core($"System.Runtime.CompilerServices.{attribute}");
            constructors[attribute] = constructor = metadata.AddMemberReference(type, metadata.GetOrAddString(".ctor"), metadata.GetOrAddBlob(signature));
        }

        // ECMA-335 II.23.3: a prolog, the arguments, and a count of named ones.
        BlobBuilder value = new(16);
        value.WriteUInt16(1);
        writeArgument(value);
        value.WriteUInt16(0);
        metadata.AddCustomAttribute(target, constructor, metadata.GetOrAddBlob(value));
    }

    private EntityHandle Refer(string assembly, string name)
    {
        if (!assemblies.TryGetValue(assembly, out AssemblyReferenceHandle reference))
        {
            assemblies[assembly] = reference = metadata.AddAssemblyReference(metadata.GetOrAddString(assembly), new Version(0, 0, 0, 0), default, default, default, default);
        }

        EntityHandle scope = reference;
        foreach (string part in TypeNames.Nesting(name))
        {
            (string space, string simple) = scope == reference ? TypeNames.SplitNamespace(part) : ("", part);
            scope = metadata.AddTypeReference(scope, metadata.GetOrAddString(space), metadata.GetOrAddString(simple));
        }

        return scope;
    }
}
