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

    public static bool IsInSource(INamedTypeSymbol type) => type.Locations.Any(location => location.IsInSource);

    /// <summary>Those of the enclosing types come first.</summary>
    public static List<ITypeSymbol> ArgumentsOf(INamedTypeSymbol? type) => type is null ? [] : [.. ArgumentsOf(type.ContainingType), .. type.TypeArguments];

    /// <summary>The fields in the order of metadata. A field-like event stands for the field behind it.</summary>
    public static IEnumerable<ISymbol> FieldsOf(INamedTypeSymbol type) => type.GetMembers()
        .Where(member => member is IFieldSymbol or IEventSymbol { AddMethod.IsImplicitlyDeclared: true, IsAbstract: false, IsExtern: false, IsPartialDefinition: false });

    public static IEnumerable<ISymbol> InstanceFieldsOf(INamedTypeSymbol type) => FieldsOf(type).Where(field => !field.IsStatic);

    public static ITypeSymbol TypeOf(ISymbol field) => field is IEventSymbol declared ? declared.Type : ((IFieldSymbol)field).Type;

    /// <summary>The classes, structs and others that a signature names, at any depth.</summary>
    public static IEnumerable<INamedTypeSymbol> NamedIn(ITypeSymbol type) => type switch
    {
        IArrayTypeSymbol array => NamedIn(array.ElementType),
        IPointerTypeSymbol pointer => NamedIn(pointer.PointedAtType),
        INamedTypeSymbol named => ArgumentsOf(named).SelectMany(NamedIn).Prepend(named),
        _ => [],
    };

    /// <summary>An attribute by its name alone, as the runtime knows it.</summary>
    public static AttributeData? Attribute(ISymbol symbol, string name) => symbol.GetAttributes().FirstOrDefault(attribute =>
        attribute.AttributeClass?.Name == $"{name}Attribute" && NamespaceOf(attribute.AttributeClass) is "System" or "System.Runtime.InteropServices" or "System.Runtime.CompilerServices");

    /// <summary>An attribute's first argument, or the one of this name. Enums come as numbers.</summary>
    public static int? Number(AttributeData? attribute, string? name = null)
    {
        TypedConstant? argument = name is null ? attribute?.ConstructorArguments.FirstOrDefault() : attribute?.NamedArguments.FirstOrDefault(it => it.Key == name).Value;
        return argument is { Kind: TypedConstantKind.Primitive or TypedConstantKind.Enum, Value: int or uint or short } number
            ? unchecked((int)System.Convert.ToInt64(number.Value))
            : null;
    }

    /// <summary>The type that was meant, where a name failed to bind only for reasons that are ours.</summary>
    /// <remarks>We lack the signing keys that make an internal type visible, and we open namespaces and see types that a build would not.</remarks>
    public static ITypeSymbol Meant(ITypeSymbol type)
    {
        if (type is not IErrorTypeSymbol error)
        {
            return type;
        }

        List<INamedTypeSymbol> candidates = [.. error.CandidateSymbols.OfType<INamedTypeSymbol>().Where(candidate => candidate.Arity == error.Arity)];
        List<INamedTypeSymbol> meant = error.CandidateReason switch
        {
            CandidateReason.Inaccessible => candidates,
            CandidateReason.Ambiguous => candidates.FindAll(candidate => IsInSource(candidate) || !IsAssumedNamespace(NamespaceOf(candidate))),
            _ => [],
        };
        return meant is [INamedTypeSymbol only] ? (only.Arity > 0 ? only.ConstructedFrom.Construct([.. error.TypeArguments]) : only) : type;
    }

    /// <summary>C# takes an unknown first name after the colon for a base class. By its name, this one is an interface.</summary>
    public static bool IsUnknownInterface(ITypeSymbol? type) => type is not null && Meant(type) is IErrorTypeSymbol { Name: ['I', >= 'A' and <= 'Z', ..] name } && name.Any(char.IsLower);

    /// <summary>The base class, if it is not <c>object</c>.</summary>
    public static ITypeSymbol? BaseOf(INamedTypeSymbol type) =>
        type is { TypeKind: TypeKind.Class or TypeKind.Delegate, BaseType: { SpecialType: not SpecialType.System_Object } baseType } && !IsUnknownInterface(baseType)
            ? Meant(baseType)
            : null;

    private static bool IsAssumedNamespace(string name) => UnitMaker.ImplicitUsings.Contains(name) || UnitMaker.LikelyUsings.Contains(name);
}
