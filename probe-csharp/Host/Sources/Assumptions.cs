using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>What we assumed about one type in source, and what it lacks. A note names its type, since those that hold the type repeat it.</summary>
internal sealed class Assumptions(INamedTypeSymbol type, Unit unit, UnitFacts facts)
{
    private readonly List<BaseTypeDeclarationSyntax> parts = [.. Syntax.PartsOf(type)];
    private readonly List<ITypeSymbol> held = [.. Symbols.InstanceFieldsOf(type).Select(Symbols.TypeOf).Prepend(Guesses.BaseOf(type)).OfType<ITypeSymbol>()];

    public List<string> Notes() => type.TypeKind == TypeKind.Interface || type.IsStatic
        ? []
        : [.. ((string?[])[Lacking(), ByOurUsings(), NamesakesBeside(), CutShort(), UnknownInterface(), OtherParts(), FieldKeyword(), UndefinedSymbols()]).OfType<string>()];

    private string? Lacking()
    {
        // What lies behind a reference or a pointer takes no room.
        IEnumerable<INamedTypeSymbol> needed = held.Where(it => it.IsValueType || it is IErrorTypeSymbol || SymbolEqualityComparer.Default.Equals(it, type.BaseType))
            .OfType<INamedTypeSymbol>().SelectMany(Symbols.NamedIn);
        string names = Words.List(needed.Select(Guesses.Meant).OfType<IErrorTypeSymbol>().Select(Guesses.NameOfUnknown));
        string advice = unit switch
        {
            { Project: null } => "give the files that declare them too, or their assembly with --reference",
            { AbsentPackages.Count: > 0 } => $"run dotnet restore for {Words.List(unit.AbsentPackages)}, or give {unit.Project} to have it built",
            _ => $"give {unit.Project} to have it built, or their assembly with --reference",
        };
        return names == "" ? null : $"{type.Name} needs types that were not found: {names}; {advice}";
    }

    private string? ByOurUsings()
    {
        IEnumerable<INamedTypeSymbol> foreign = held.SelectMany(Symbols.NamedIn).SelectMany(WithEnclosing)
            .Where(it => it is not IErrorTypeSymbol && !Symbols.IsInSource(it) && unit.AssumedUsings.Contains(Symbols.NamespaceOf(it)));
        List<INamedTypeSymbol> assumed = [.. foreign.Where(it => parts.Any(part => NamesWithoutUsing(part, it)))];
        IEnumerable<string> guesses = assumed.Select(it => $"{it.Name} was assumed to be the framework's {Symbols.NamespaceOf(it)}.{it.Name}");
        return assumed.Count == 0 ? null : $"in {type.Name}, with no using for it, {Words.List(guesses)}";
    }

    private static IEnumerable<INamedTypeSymbol> WithEnclosing(INamedTypeSymbol named) => named.ContainingType is null ? [named] : WithEnclosing(named.ContainingType);

    private bool NamesWithoutUsing(BaseTypeDeclarationSyntax part, INamedTypeSymbol named)
    {
        string space = Symbols.NamespaceOf(named);
        bool isUnqualified = Syntax.TypesNamedBy(part).SelectMany(name => name.DescendantNodesAndSelf()).OfType<SimpleNameSyntax>()
            .Any(name => name.Identifier.ValueText == named.Name && (name.Parent as QualifiedNameSyntax)?.Right != name);
        IEnumerable<UsingDirectiveSyntax> usings = Syntax.UsingsIn(part.SyntaxTree).Concat(facts.GlobalUsings);
        bool Opens(UsingDirectiveSyntax directive) => directive.Alias is NameEqualsSyntax alias
            ? alias.Name.Identifier.ValueText == named.Name
            : directive.NamespaceOrType.ToString().Replace("global::", "") == space;
        return isUnqualified && !$"{Symbols.NamespaceOf(type)}.".StartsWith($"{space}.", System.StringComparison.Ordinal) && !usings.Any(Opens);
    }

    /// <summary>A file in no project may still be compiled with those beside it.</summary>
    private string? NamesakesBeside()
    {
        IEnumerable<string> foreign = held.SelectMany(Symbols.NamedIn).Where(it => it is not IErrorTypeSymbol && !Symbols.IsInSource(it)).Select(it => it.Name);
        List<string> written = [.. parts.SelectMany(Syntax.TypesNamedBy).SelectMany(Outline.NamesIn).Intersect(foreign)];
        IEnumerable<string> namesakes = written.SelectMany(name => facts.UnreadFilesByType[name].Take(1), (name, file) => $"{file} declares another {name}");
        return Words.List(namesakes) is { Length: > 0 } list ? $"{type.Name} was read without the files beside it, though {list}; give their folder" : null;
    }

    private string? CutShort() => parts.Any(part => part.CloseBraceToken.IsMissing || part.DescendantTrivia(node => node is not BlockSyntax).Any(Snippets.IsElision))
        ? $"the text of {type.Name} is not all there, and what is missing was assumed to hold no field"
        : null;

    private string? UnknownInterface() => type.TypeKind == TypeKind.Class && Guesses.IsUnknownInterface(type.BaseType)
        ? $"{type.BaseType!.Name} was not found, and was assumed to be an interface of {type.Name} and not its base class"
        : null;

    private string? OtherParts() => parts.Any(Syntax.IsPartial) switch
    {
        false => null,
        _ when !unit.HasAllFiles => $"{type.Name} is partial, and was assumed to have no more parts than the {parts.Count} that we read",
        _ when parts.Count == 1 || unit.MayGetGeneratedSource || AwaitsGenerator() => $"{type.Name} is partial, and was assumed to get no fields from a source generator, which only a build runs",
        _ => null,
    };

    /// <summary>Generators go by attributes from outside the framework, and by partial members with no body.</summary>
    private bool AwaitsGenerator()
    {
        static bool IsForeign(AttributeData attribute) => attribute.AttributeClass is not INamedTypeSymbol named || Symbols.NamespaceOf(named).Split('.')[0] != "System";
        return type.GetMembers().Prepend(type).SelectMany(member => member.GetAttributes()).Any(IsForeign)
            || type.GetMembers().Any(member => member is IPropertySymbol { IsPartialDefinition: true, PartialImplementationPart: null });
    }

    private string? FieldKeyword() => unit.Project is null && !type.GetMembers("field").IsEmpty && parts.Any(part => part.DescendantNodes().OfType<FieldExpressionSyntax>().Any())
        ? $"in a property of {type.Name}, field was assumed to be the keyword of C# 14, which adds a field, and not the member of that name"
        : null;

    private string? UndefinedSymbols() => Words.List(facts.Conditionals.ThatChange(type), "or") is { Length: > 0 } symbols
        ? $"{type.Name} is declared otherwise with {symbols}, which we took to be undefined; --define sets a symbol"
        : null;
}
