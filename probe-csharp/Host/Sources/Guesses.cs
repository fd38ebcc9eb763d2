using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;

namespace ClrLayout.Host.Sources;

/// <summary>What was meant by a name that Roslyn could not bind.</summary>
internal static class Guesses
{
    /// <summary>Where a name is ambiguous only through a namespace that we opened, the other type. Otherwise the type itself.</summary>
    public static ITypeSymbol Meant(ITypeSymbol type)
    {
        if (type is not IErrorTypeSymbol { CandidateReason: CandidateReason.Ambiguous } error)
        {
            return type;
        }

        List<INamedTypeSymbol> meant = [.. error.CandidateSymbols.OfType<INamedTypeSymbol>()
            .Where(candidate => candidate.Arity == error.Arity && (Symbols.IsInSource(candidate) || !Usings.MayBeOurs(Symbols.NamespaceOf(candidate))))];
        return meant is [INamedTypeSymbol only] ? (only.Arity > 0 ? only.ConstructedFrom.Construct([.. error.TypeArguments]) : only) : type;
    }

    /// <summary>C# takes an unknown first name after the colon for a base class. By its name, this one is an interface.</summary>
    public static bool IsUnknownInterface(ITypeSymbol? type) =>
        type is not null && Meant(type) is IErrorTypeSymbol { Name: ['I', >= 'A' and <= 'Z', ..] name } && name.Any(char.IsLower);

    /// <summary>The base class, if it is not <c>object</c>.</summary>
    public static ITypeSymbol? BaseOf(INamedTypeSymbol type) =>
        type is { TypeKind: TypeKind.Class or TypeKind.Delegate, BaseType: { SpecialType: not SpecialType.System_Object } baseType } && !IsUnknownInterface(baseType)
            ? Meant(baseType)
            : null;

    /// <summary>The name of a type that was not found, as it was written but for its arguments.</summary>
    public static string NameOfUnknown(INamedTypeSymbol type) => type switch
    {
        IErrorTypeSymbol { CandidateSymbols.IsEmpty: false } => type.Name,
        { ContainingType: INamedTypeSymbol outer } => $"{NameOfUnknown(outer)}.{type.Name}",
        _ => $"{Symbols.NamespaceOf(type)}.{type.Name}".TrimStart('.'),
    };
}
