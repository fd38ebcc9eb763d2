using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using static System.Reflection.MethodAttributes;

namespace ClrLayout.Host.Writing;

/// <summary>Writes the methods of declared types, with the flags that the C# compiler gives them.</summary>
internal sealed class MethodWriter(MetadataBuilder metadata, References references, Signatures signatures, GenericParameters generics)
{
    /// <summary>A runtime refuses a delegate that lacks these. What it is invoked with has no bearing on layout.</summary>
    private static readonly (Method Method, MethodAttributes Attributes)[] OfDelegate =
    [
        (new Method(".ctor", false, null, null, ["object", "nint"], null), Public | SpecialName | RTSpecialName),
        (new Method("Invoke", false, null, null, null, null), Public | Virtual | NewSlot),
    ];

    /// <summary>Each method of a type that is not generic, by the names of both.</summary>
    private readonly Dictionary<(string Type, string Method), MethodDefinitionHandle> planned = [];
    private int? throwingBody;

    public MethodBodyStreamEncoder Bodies { get; } = new(new BlobBuilder());

    /// <summary>How many rows have been planned.</summary>
    public int Count { get; private set; }

    /// <summary>Keeps rows for a type's methods, so that an earlier type can name them.</summary>
    public void Plan(Declaration type)
    {
        IEnumerable<Method> ofDelegate = type.Kind == "delegate" ? OfDelegate.Select(it => it.Method) : [];
        foreach (Method method in (type.Methods ?? []).Concat(type.Overriders?.Select(it => it.Method) ?? []).Concat(ofDelegate))
        {
            planned[(type.Name, method.Name)] = MetadataTokens.MethodDefinitionHandle(++Count);
        }
    }

    public void Define(Declaration type, TypeDefinitionHandle handle)
    {
        type.Methods?.ForEach(method => Define(method, Public | (method.Dispatch is null ? 0 : method.Static ? Virtual : Virtual | NewSlot)));
        type.Overriders?.ForEach(overrider => Define(overrider, type, handle));
        foreach ((Method method, MethodAttributes attributes) in type.Kind == "delegate" ? OfDelegate : [])
        {
            Add(method, attributes, MethodImplAttributes.Runtime, bodyOffset: -1);
        }
    }

    private void Define(Overrider overrider, Declaration type, TypeDefinitionHandle typeHandle)
    {
        (Method method, Inherited overridden) = (overrider.Method, overrider.Overridden);
        bool isExplicit = overrider.IsOfInterface && !overrider.IsImplicit;
        MethodAttributes slot = overrider switch
        {
            { IsOfInterface: false } => overrider.IsCovariant ? Virtual | NewSlot : Virtual,
            { Method: { Static: true, Dispatch: not "abstract" } } => 0,
            _ => type.Kind == "interface" ? Virtual | Final : Virtual | Final | NewSlot,
        };
        MethodDefinitionHandle handle = isExplicit
            ? Define(method with { Name = $"{overridden.Owner}.{method.Name}" }, Private | slot)
            : Define(method, Public | slot);
        if (isExplicit || method.Static || overrider.IsCovariant)
        {
            metadata.AddMethodImplementation(typeHandle, handle, HandleOf(overridden));
        }

        if (overrider.IsCovariant)
        {
            references.MarkPreserveBaseOverrides(handle);
        }
    }

    private EntityHandle HandleOf(Inherited inherited) => planned.TryGetValue((inherited.Owner, inherited.Method.Name), out MethodDefinitionHandle handle)
        ? handle
        : metadata.AddMemberReference(signatures.Handle(inherited.Owner), metadata.GetOrAddString(inherited.Method.Name), signatures.Method(inherited.Method));

    private MethodDefinitionHandle Define(Method method, MethodAttributes attributes)
    {
        bool isAbstract = method.Dispatch == "abstract";
        attributes |= HideBySig | (method.Static ? Static : 0) | (isAbstract ? Abstract : 0);
        MethodDefinitionHandle handle = Add(method, attributes, MethodImplAttributes.IL, isAbstract ? -1 : throwingBody ??= AddThrowingBody());
        if (method.Generic is string bound)
        {
            generics.Add(handle, bound);
        }

        return handle;
    }

    private MethodDefinitionHandle Add(Method method, MethodAttributes attributes, MethodImplAttributes implementation, int bodyOffset) =>
        metadata.AddMethodDefinition(attributes, implementation, metadata.GetOrAddString(method.Name), signatures.Method(method), bodyOffset, MetadataTokens.ParameterHandle(1));

    private int AddThrowingBody()
    {
        InstructionEncoder il = new(new BlobBuilder());
        il.OpCode(ILOpCode.Ldnull);
        il.OpCode(ILOpCode.Throw);
        return Bodies.AddMethodBody(il);
    }
}
