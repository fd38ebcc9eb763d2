using System.Collections.Generic;
using System.Linq;
using System.Numerics;
using System.Runtime.InteropServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>The errors that leave a type's layout in doubt. Roslyn reads on past them, and what it then makes of the type is a guess.</summary>
internal sealed class Flaws(Workspace workspace)
{
    private const int LargestPack = 128;
    private const int ExtendedInLayoutKind = 1;
    private const string LayoutCycle = "CS0523";

    private readonly SyntaxErrors syntaxErrors = new();
    private readonly Dictionary<INamedTypeSymbol, bool> whole = new(SymbolEqualityComparer.Default);

    /// <summary>The place and the cause of the type's first flaw, if it has one.</summary>
    public string? Of(INamedTypeSymbol type) =>
        Syntax.PartsOf(type).Select(syntaxErrors.In).Append(DeclaredTwice(type)).Append(InAttributes(type))
            .Concat(Symbols.InstanceFieldsOf(type).Select(InField))
            .FirstOrDefault(flaw => flaw is not null) ?? Cycle(type);

    /// <summary>Why the type cannot be read, to follow "but" in a sentence.</summary>
    public string? WhyUnreadable(INamedTypeSymbol type) => Of(type) switch
    {
        string flaw => $"its declaration has an error: {flaw}",
        _ when workspace.AwaitsItsFields(type) => $"it is partial and has no field in the source, so a build may generate them; give {workspace.UnitOf(type).Project} to have it built",
        _ => null,
    };

    /// <summary>Whether all that the type is made of is known, and has no flaw.</summary>
    public bool IsWhole(ITypeSymbol type) => Symbols.NamedIn(type).Select(Guesses.Meant).OfType<INamedTypeSymbol>().All(IsDefinitionWhole);

    private bool IsDefinitionWhole(INamedTypeSymbol named)
    {
        INamedTypeSymbol type = workspace.Original(named);
        if (type is IErrorTypeSymbol || !Symbols.IsInSource(type))
        {
            return type is not IErrorTypeSymbol;
        }

        // A type that leads back to itself is as whole as the rest of it.
        if (whole.TryAdd(type, true))
        {
            IEnumerable<ITypeSymbol> held = Symbols.InstanceFieldsOf(type).Select(Symbols.TypeOf).Where(it => it.IsValueType || it is IErrorTypeSymbol);
            whole[type] = WhyUnreadable(type) is null && held.Append(Guesses.BaseOf(type)).OfType<ITypeSymbol>().All(IsWhole);
        }

        return whole[type];
    }

    private static string At(ISymbol symbol, string cause) => $"{Syntax.Where(symbol.Locations.FirstOrDefault() ?? Location.None)}: {cause}";

    private static string? DeclaredTwice(INamedTypeSymbol type)
    {
        bool IsNamesake(INamedTypeSymbol other) => other.MetadataName == type.MetadataName;
        List<Location> places = [.. ((INamespaceOrTypeSymbol)type.ContainingSymbol).GetTypeMembers(type.Name).Where(IsNamesake).SelectMany(it => it.Locations)];
        bool areParts = places.Count == type.Locations.Length && Syntax.PartsOf(type).All(Syntax.IsPartial);
        if (places.Count > 1 && !areParts)
        {
            return $"{Syntax.Where(places[1])}: {type.Name} is also declared at {Syntax.Where(places[0])}";
        }

        IGrouping<string, ISymbol>? twice = Symbols.InstanceFieldsOf(type).GroupBy(field => field.Name).FirstOrDefault(fields => fields.Count() > 1);
        return twice is null ? null : At(twice.Last(), $"{type.Name} has two fields called {twice.Key}");
    }

    /// <summary>Only a struct that its own fields lead back to is worth asking Roslyn about.</summary>
    private static string? Cycle(INamedTypeSymbol type)
    {
        HashSet<INamedTypeSymbol> reached = new(SymbolEqualityComparer.Default);
        Stack<INamedTypeSymbol> pending = new(type.IsValueType ? [type] : []);
        while (pending.TryPop(out INamedTypeSymbol? holder))
        {
            IEnumerable<INamedTypeSymbol> held = Symbols.InstanceFieldsOf(holder).Select(Symbols.TypeOf).Where(it => it.TypeKind == TypeKind.Struct).SelectMany(Symbols.NamedIn);
            held.Select(it => it.OriginalDefinition).Where(it => it.IsValueType && Symbols.IsInSource(it) && reached.Add(it)).ToList().ForEach(pending.Push);
        }

        Compilation compilation = ((ISourceAssemblySymbol)type.ContainingAssembly).Compilation;
        return Syntax.PartsOf(type).Where(_ => reached.Contains(type))
            .SelectMany(part => compilation.GetSemanticModel(part.SyntaxTree).GetDeclarationDiagnostics(part.Span))
            .Where(error => error.Id == LayoutCycle).Select(Syntax.Describe).FirstOrDefault();
    }

    private static string? InAttributes(INamedTypeSymbol type)
    {
        AttributeData? layout = Symbols.Attribute(type, "StructLayout");
        bool isExtended = Symbols.Attribute(type, "ExtendedLayout") is not null;
        return Unreadable(type) ?? (Symbols.Number(layout, "Pack") ?? 0, Symbols.Number(layout, "Size")) switch
        {
            (int pack and not 0, _) when !BitOperations.IsPow2(pack) || pack > LargestPack => At(type, $"Pack cannot be {pack}"),
            (_, < 0) => At(type, "Size cannot be negative"),
            _ when layout is not null && isExtended => At(type, "StructLayout does not go with ExtendedLayout"),
            _ when ExtendedInLayoutKind == Symbols.Number(layout) => At(type, "LayoutKind.Extended is written as [ExtendedLayout]"),
            _ when type.EnumUnderlyingType is not null && HasUnknownUnderlyingType(type) => At(type, $"the underlying type of {type.Name} is not known"),
            _ => null,
        };
    }

    /// <summary>Roslyn puts <c>int</c> in the place of a type that an enum cannot have.</summary>
    private static bool HasUnknownUnderlyingType(INamedTypeSymbol type)
    {
        Compilation compilation = ((ISourceAssemblySymbol)type.ContainingAssembly).Compilation;
        return Syntax.PartsOf(type).SelectMany(Syntax.TypesNamedBy).Any(name =>
            compilation.GetSemanticModel(name.SyntaxTree).GetTypeInfo(name).Type?.SpecialType != type.EnumUnderlyingType!.SpecialType);
    }

    private static string? InField(ISymbol field)
    {
        bool isExplicit = (LayoutKind?)Symbols.Number(Symbols.Attribute(field.ContainingType, "StructLayout")) == LayoutKind.Explicit;
        return Unreadable(field) ?? (isExplicit, Symbols.Number(Symbols.Attribute(field, "FieldOffset"))) switch
        {
            (true, null) => At(field, "in LayoutKind.Explicit every field needs a FieldOffset"),
            (false, not null) => At(field, "a FieldOffset needs LayoutKind.Explicit"),
            (_, < 0) => At(field, "a FieldOffset cannot be negative"),
            _ when field is IFieldSymbol { IsFixedSizeBuffer: true } buffer && !IsKnown(buffer) => At(field, $"the length or the element type of {field.Name} is not known"),
            _ when Symbols.TypeOf(field).SpecialType == SpecialType.System_Void => At(field, "a field cannot be void"),
            _ => null,
        };
    }

    private static bool IsKnown(IFieldSymbol buffer) => buffer is { FixedSize: > 0, Type: IPointerTypeSymbol { PointedAtType.SpecialType: var element } }
        && element is >= SpecialType.System_Boolean and <= SpecialType.System_Double and not SpecialType.System_Decimal;

    /// <summary>An attribute that bears on layout, of which the class or an argument is not known.</summary>
    private static string? Unreadable(ISymbol symbol)
    {
        foreach (AttributeData attribute in symbol.GetAttributes())
        {
            if (attribute.ApplicationSyntaxReference?.GetSyntax() is not AttributeSyntax written || !Syntax.IsLayoutAttribute(written))
            {
                continue;
            }

            List<TypedConstant> arguments = [.. attribute.ConstructorArguments, .. attribute.NamedArguments.Select(argument => argument.Value)];
            bool hasAll = arguments.Count(argument => argument.Kind != TypedConstantKind.Error) >= (written.ArgumentList?.Arguments.Count ?? 0);
            if (attribute.AttributeConstructor is null || !hasAll)
            {
                return $"{Syntax.Where(written.GetLocation())}: [{written}] names something that is not known";
            }
        }

        return null;
    }
}
