using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;

namespace ClrLayout.Host.Sources;

/// <summary>What the compiler would write in metadata for Roslyn's symbols.</summary>
internal static class Symbols
{
    /// <summary>As a corpus spells it: <c>Shop.Order+Line`1</c>.</summary>
    public static string NameOf(INamedTypeSymbol type) => type switch
    {
        { ContainingType: INamedTypeSymbol outer } => $"{NameOf(outer)}+{TypeNames.Escape(type.MetadataName)}",
        _ => TypeNames.Escape(NamespaceOf(type) is { Length: > 0 } space ? $"{space}.{type.MetadataName}" : type.MetadataName),
    };

    public static string NamespaceOf(ISymbol symbol) => symbol.ContainingNamespace is { IsGlobalNamespace: false } space
        ? $"{NamespaceOf(space)}.{space.Name}".TrimStart('.')
        : "";

    /// <summary>By its definition, since a tuple type has a place in source too.</summary>
    public static bool IsInSource(INamedTypeSymbol type) => type.OriginalDefinition.Locations.Any(location => location.IsInSource);

    /// <summary>Those of the enclosing types come first.</summary>
    public static List<ITypeSymbol> ArgumentsOf(INamedTypeSymbol? type) => type is null ? [] : [.. ArgumentsOf(type.ContainingType), .. type.TypeArguments];

    /// <summary>The fields in the order of metadata. A field-like event stands for the field behind it.</summary>
    public static IEnumerable<ISymbol> FieldsOf(INamedTypeSymbol type) => type.GetMembers()
        .Where(member => member is IFieldSymbol or IEventSymbol { AddMethod.IsImplicitlyDeclared: true, IsAbstract: false, IsExtern: false, IsPartialDefinition: false });

    public static IEnumerable<ISymbol> InstanceFieldsOf(INamedTypeSymbol type) => FieldsOf(type).Where(field => !field.IsStatic);

    public static ITypeSymbol TypeOf(ISymbol field) => field is IEventSymbol declared ? declared.Type : ((IFieldSymbol)field).Type;

    /// <summary>The types and generic parameters that a signature names, at any depth.</summary>
    public static IEnumerable<ITypeSymbol> PartsOf(ITypeSymbol type) => type switch
    {
        IArrayTypeSymbol array => PartsOf(array.ElementType),
        IPointerTypeSymbol pointer => PartsOf(pointer.PointedAtType),
        INamedTypeSymbol named => ArgumentsOf(named).SelectMany(PartsOf).Prepend(named),
        _ => [type],
    };

    public static IEnumerable<INamedTypeSymbol> NamedIn(ITypeSymbol type) => PartsOf(type).OfType<INamedTypeSymbol>();

    /// <summary>An attribute by its name alone, as the runtime knows it.</summary>
    public static AttributeData? Attribute(ISymbol symbol, string name) => symbol.GetAttributes().FirstOrDefault(attribute =>
        attribute.AttributeClass?.Name == $"{name}Attribute" && NamespaceOf(attribute.AttributeClass) is "System" or "System.Runtime.InteropServices" or "System.Runtime.CompilerServices");

    /// <summary>Before .NET 7 the name is unknown, and the attribute has no effect.</summary>
    public static bool DisablesRuntimeMarshalling(IAssemblySymbol assembly) => Attribute(assembly, "DisableRuntimeMarshalling") is not null;

    /// <summary>An attribute's first argument, or the one of this name. Enums come as numbers.</summary>
    public static int? Number(AttributeData? attribute, string? name = null)
    {
        TypedConstant? argument = name is null ? attribute?.ConstructorArguments.FirstOrDefault() : attribute?.NamedArguments.FirstOrDefault(it => it.Key == name).Value;
        return argument is { Kind: TypedConstantKind.Primitive or TypedConstantKind.Enum, Value: int or uint or short } number
            ? unchecked((int)System.Convert.ToInt64(number.Value))
            : null;
    }
}
