using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ClrLayout.Host.Writing;

/// <summary>The generic parameters of an assembly's types and methods. They are written last, since their table has an order of its own.</summary>
internal sealed class GenericParameters(MetadataBuilder metadata, Signatures signatures)
{
    private readonly List<Parameter> waiting = [];

    private sealed record Parameter(EntityHandle Owner, int Index, string Name, GenericParameterAttributes Flags, List<EntityHandle> Bounds);

    public void Add(TypeDefinitionHandle owner, Declaration type)
    {
        for (int i = 0; i < type.Parameters?.Count; i++)
        {
            List<string> constraints = type.Constraints?[i] ?? ["allows-ref-struct"];
            List<EntityHandle> bounds = [.. (type.Where ?? []).Where(bound => bound.Parameter == i).Select(bound => signatures.Handle(bound.Type))];
            if (constraints.Contains("unmanaged"))
            {
                bounds.Add(signatures.UnmanagedConstraint());
            }

            waiting.Add(new Parameter(owner, i, type.Parameters[i], constraints.Aggregate(GenericParameterAttributes.None, (all, it) => all | Flags(it)), bounds));
        }
    }

    public void Add(MethodDefinitionHandle owner, string bound) =>
        waiting.Add(new Parameter(owner, 0, "TMethod", GenericParameterAttributes.None, bound == "object" ? [] : [signatures.Handle(bound)]));

    public void Write()
    {
        foreach (Parameter parameter in waiting.OrderBy(it => CodedIndex.TypeOrMethodDef(it.Owner)))
        {
            GenericParameterHandle handle = metadata.AddGenericParameter(parameter.Owner, parameter.Flags, metadata.GetOrAddString(parameter.Name), parameter.Index);
            parameter.Bounds.ForEach(bound => metadata.AddGenericParameterConstraint(handle, bound));
        }
    }

    private static GenericParameterAttributes Flags(string constraint) => constraint switch
    {
        "struct" or "unmanaged" => GenericParameterAttributes.NotNullableValueTypeConstraint | GenericParameterAttributes.DefaultConstructorConstraint,
        "class" => GenericParameterAttributes.ReferenceTypeConstraint,
        "new" => GenericParameterAttributes.DefaultConstructorConstraint,
        "allows-ref-struct" => GenericParameterAttributes.AllowByRefLike,
        "out" => GenericParameterAttributes.Covariant,
        "in" => GenericParameterAttributes.Contravariant,
        _ => GenericParameterAttributes.None,
    };
}
