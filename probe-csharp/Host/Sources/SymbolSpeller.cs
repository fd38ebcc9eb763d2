using System;
using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;

namespace ClrLayout.Host.Sources;

/// <summary>Spells a type in source as a corpus does.</summary>
/// <param name="require">Gives the name of a type without its arguments, and has that type imported.</param>
internal sealed class SymbolSpeller(Func<INamedTypeSymbol, string> require)
{
    public static string? Keyword(ITypeSymbol type) => type.SpecialType switch
    {
        SpecialType.System_IntPtr => "nint",
        SpecialType.System_UIntPtr => "nuint",
        SpecialType.None => null,
        _ => type.WithNullableAnnotation(NullableAnnotation.None).ToDisplayString() is string name && TypeNames.Keywords.ContainsKey(name) ? name : null,
    };

    public string SpellTypeOf(ISymbol field) => field switch
    {
        IFieldSymbol { IsFixedSizeBuffer: true, Type: IPointerTypeSymbol pointer } buffer => $"{Spell(pointer.PointedAtType)}[{buffer.FixedSize}]",
        IFieldSymbol plain => Spell(plain.Type, plain.RefKind),
        _ => Spell(Symbols.TypeOf(field)),
    };

    public string Spell(ITypeSymbol type) => Guesses.Meant(type) switch
    {
        IDynamicTypeSymbol => "object",
        IArrayTypeSymbol array => $"{Spell(array.ElementType)}[{new string(',', array.Rank - 1)}]",
        IPointerTypeSymbol pointer => $"{Spell(pointer.PointedAtType)}*",
        IFunctionPointerTypeSymbol { Signature: IMethodSymbol method } =>
            $"delegate*[{string.Join(',', method.Parameters.Select(it => Spell(it.Type, it.RefKind)).Prepend(Spell(method.ReturnType, method.RefKind)))}]",
        ITypeParameterSymbol { DeclaringMethod: not null } parameter => $"!!{parameter.Ordinal}",
        ITypeParameterSymbol parameter => $"!{Symbols.ArgumentsOf(parameter.ContainingType.ContainingType).Count + parameter.Ordinal}",
        IErrorTypeSymbol unknown => require(unknown),

        // Roslyn takes an unknown name before a question mark for a struct.
        INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T, TypeArguments: [ITypeSymbol inner] }
            when Guesses.Meant(inner) is { IsReferenceType: true, TypeKind: not TypeKind.Error } => Spell(inner),
        ITypeSymbol named => Keyword(named) ?? SpellNamed((INamedTypeSymbol)named),
    };

    public string Spell(ITypeSymbol type, RefKind reference) => reference == RefKind.None ? Spell(type) : $"{Spell(type)}&";

    private string SpellNamed(INamedTypeSymbol type)
    {
        List<ITypeSymbol> arguments = Symbols.ArgumentsOf(type);
        string name = require(type.OriginalDefinition);
        return arguments.Count == 0 ? name : $"{name}[{string.Join(',', arguments.Select(Spell))}]";
    }
}
