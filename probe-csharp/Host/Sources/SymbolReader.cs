using System;
using System.Collections.Generic;
using System.Linq;
using System.Runtime.InteropServices;
using Microsoft.CodeAnalysis;

namespace ClrLayout.Host.Sources;

/// <summary>Reads from source the declaration that the compiler would write, whether or not the source compiles.</summary>
internal sealed class SymbolReader(SymbolSpeller speller, Flaws flaws, INamedTypeSymbol type)
{
    private readonly AttributeData? structLayout = Symbols.Attribute(type, "StructLayout");
    private readonly AttributeData? extendedLayout = Symbols.Attribute(type, "ExtendedLayout");

    public Declaration Read(string name)
    {
        Declaration declaration = new() { Name = name, Kind = Kind(), Assembly = type.ContainingAssembly.Name };
        declaration.DisableRuntimeMarshalling = Symbols.DisablesRuntimeMarshalling(type.ContainingAssembly);
        if (flaws.WhyUnreadable(type) is string why)
        {
            declaration.Kind = type.TypeKind == TypeKind.Enum ? "struct" : declaration.Kind; // An enum must have its one field.
            declaration.Missing = why;
            return declaration;
        }

        List<ITypeParameterSymbol> parameters = [.. Symbols.ArgumentsOf(type).Cast<ITypeParameterSymbol>()];
        List<StaticField> statics = [.. Statics()];
        List<string> interfaceArguments = [.. InterfaceArguments().Select(speller.Spell).Distinct()];
        declaration.Parameters = parameters.Count > 0 ? parameters.ConvertAll(parameter => parameter.Name) : null;
        declaration.Constraints = parameters.Count > 0 ? parameters.ConvertAll(Constraints) : null;
        declaration.Abstract = type.TypeKind == TypeKind.Class && (type.IsAbstract || type.IsStatic);
        declaration.ComImport = type.TypeKind == TypeKind.Class && type.IsComImport;
        declaration.Base = Guesses.BaseOf(type) is ITypeSymbol baseType ? speller.Spell(baseType) : null;
        declaration.Fields = type.EnumUnderlyingType is ITypeSymbol underlying
            ? [new Field { Name = "value__", Type = speller.Spell(underlying) }]
            : [.. Symbols.InstanceFieldsOf(type).Select(Read)];
        declaration.Layout = Layout();
        declaration.Pack = Symbols.Number(structLayout, "Pack") ?? 0;
        bool isPlainAndEmpty = type.TypeKind == TypeKind.Struct && structLayout is null && extendedLayout is null && declaration.Fields.Count == 0;
        declaration.Size = isPlainAndEmpty ? 1 : (uint)(Symbols.Number(structLayout, "Size") ?? 0);
        declaration.Charset = Charset();
        declaration.InlineArray = Symbols.Number(Symbols.Attribute(type, "InlineArray"));
        declaration.Statics = statics.Count > 0 ? statics : null;
        declaration.HasConstants = type.TypeKind == TypeKind.Struct && Symbols.FieldsOf(type).Any(IsLiteral);
        declaration.InterfaceArguments = interfaceArguments.Count > 0 ? interfaceArguments : null;
        declaration.Relate([.. Interfaces().Where(CanBeCopied).Select(speller.Spell).Distinct()], [.. parameters.SelectMany(Bounds)]);
        return declaration;
    }

    private string Kind() => type.TypeKind switch
    {
        TypeKind.Interface => "interface",
        TypeKind.Enum => "enum",
        TypeKind.Delegate => "delegate",
        TypeKind.Struct => type.IsRefLikeType ? "ref-struct" : "struct",
        _ => "class",
    };

    private string Layout() => (LayoutKind?)Symbols.Number(structLayout) switch
    {
        _ when extendedLayout is not null => ExtendedLayouts.NameOf(Symbols.Number(extendedLayout)),
        LayoutKind.Explicit => "explicit",
        LayoutKind.Sequential => "sequential",
        null when type.TypeKind == TypeKind.Struct => "sequential",
        _ => "auto",
    };

    private string? Charset() => (CharSet?)(Symbols.Number(structLayout, "CharSet") ?? Symbols.Number(Symbols.Attribute(type.ContainingModule, "DefaultCharSet"))) switch
    {
        CharSet.Unicode => "unicode",
        CharSet.Auto => "auto",
        _ => null,
    };

    private Field Read(ISymbol field) => new()
    {
        Name = field.Name,
        Type = speller.SpellTypeOf(field),
        Offset = (uint?)Symbols.Number(Symbols.Attribute(field, "FieldOffset")),
        Marshal = Marshalling(Symbols.Attribute(field, "MarshalAs")),
    };

    private static MarshalAs? Marshalling(AttributeData? attribute)
    {
        static string? Name(int? code) => code is null ? null : Enum.GetName((UnmanagedType)code);
        return Name(Symbols.Number(attribute)) switch
        {
            null => null,
            nameof(UnmanagedType.ByValArray) and string name =>
                new MarshalAs { As = name, Count = Symbols.Number(attribute, "SizeConst") ?? 1, Element = Name(Symbols.Number(attribute, "ArraySubType")) },
            nameof(UnmanagedType.ByValTStr) and string name => new MarshalAs { As = name, Count = Symbols.Number(attribute, "SizeConst") },
            string name => new MarshalAs { As = name },
        };
    }

    /// <summary>A decimal constant is a static field in metadata.</summary>
    private static bool IsLiteral(ISymbol field) => field is IFieldSymbol { IsConst: true, Type.SpecialType: not SpecialType.System_Decimal };

    // Statics and interfaces take no room. One that cannot be read is left out, so that it does not cost the type its answer.
    private IEnumerable<StaticField> Statics() => Symbols.FieldsOf(type)
        .Where(field => field.IsStatic && !IsLiteral(field) && flaws.IsWhole(Symbols.TypeOf(field)))
        .Select(field => new StaticField(field.Name, speller.SpellTypeOf(field), ThreadStatic: Symbols.Attribute(field, "ThreadStatic") is not null));

    private IEnumerable<INamedTypeSymbol> Interfaces() => type.Interfaces.SelectMany(listed => listed.AllInterfaces.Prepend(listed)).Where(it => it.TypeKind == TypeKind.Interface);

    private IEnumerable<Bound> Bounds(ITypeParameterSymbol parameter, int index) =>
        parameter.ConstraintTypes.Where(CanBeCopied).Select(bound => new Bound(index, speller.Spell(bound)));

    private bool CanBeCopied(ITypeSymbol related) => related.Locations.Any(location => location.IsInSource) && flaws.IsWhole(related);

    private IEnumerable<ITypeSymbol> InterfaceArguments() => Interfaces().SelectMany(Symbols.ArgumentsOf).OfType<INamedTypeSymbol>()
        .Where(argument => SymbolSpeller.Keyword(argument) is null && !SymbolEqualityComparer.Default.Equals(argument.OriginalDefinition, type) && flaws.IsWhole(argument));

    private static List<string> Constraints(ITypeParameterSymbol parameter)
    {
        (bool Holds, string Name)[] all =
        [
            (parameter.HasValueTypeConstraint, "struct"),
            (parameter.HasReferenceTypeConstraint, "class"),
            (parameter.ConstraintTypes.Length > 0 || parameter.HasUnmanagedTypeConstraint || parameter.HasConstructorConstraint, "other"),
            (parameter.AllowsRefLikeType, "allows-ref-struct"),
        ];
        return [.. all.Where(constraint => constraint.Holds).Select(constraint => constraint.Name)];
    }
}
