using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>Finds the undefined symbols that would change a type, by parsing its files again with them defined.</summary>
internal sealed class Conditionals
{
    private static readonly string[] FrameworkPrefixes = ["NETCOREAPP", "NETSTANDARD", "NETFRAMEWORK"];

    private readonly Dictionary<SyntaxTree, List<Change>> changesIn = [];

    /// <summary>What defining <paramref name="Symbols"/> does to one file.</summary>
    /// <param name="Changed">The keys of its <see cref="Outline"/> that come, go or differ.</param>
    private sealed record Change(List<string> Symbols, HashSet<string> Changed, List<string> NewTypes);

    /// <summary>Each is a symbol, or several that have an effect only together.</summary>
    public IEnumerable<string> ThatChange(INamedTypeSymbol type, Compilation compilation)
    {
        List<BaseTypeDeclarationSyntax> parts = [.. Syntax.PartsOf(type)];
        if (parts.Count == 0)
        {
            return [];
        }

        HashSet<string> keys = [.. parts.SelectMany(Outline.KeysThatMatterTo)];
        bool MayMatter(SyntaxTree tree) => parts.Any(part => part.SyntaxTree == tree) || tree.GetRoot().ContainsDirective(SyntaxKind.IfDirectiveTrivia);
        List<List<string>> sets = [.. compilation.SyntaxTrees.Where(MayMatter).SelectMany(ChangesIn).Where(change => change.Changed.Overlaps(keys)).Select(change => change.Symbols)];
        return Spell(sets);
    }

    /// <summary>The types that the file declares only with further symbols, each with those symbols.</summary>
    public IEnumerable<IGrouping<string, string>> TypesLeftOutOf(SyntaxTree tree) => ChangesIn(tree)
        .SelectMany(change => change.NewTypes, (change, type) => (Type: type, change.Symbols))
        .GroupBy(it => it.Type, it => it.Symbols)
        .GroupBy(sets => Words.List(Spell([.. sets]), "or"), sets => sets.Key);

    /// <summary>A set says nothing new if one of its symbols has an effect alone.</summary>
    private static IEnumerable<string> Spell(List<List<string>> sets) => sets
        .Where(set => set.Count == 1 || !sets.Any(other => other is [string alone] && set.Contains(alone)))
        .Select(set => string.Join('+', set)).Distinct();

    private List<Change> ChangesIn(SyntaxTree tree)
    {
        if (changesIn.TryGetValue(tree, out List<Change>? known))
        {
            return known;
        }

        CSharpParseOptions options = (CSharpParseOptions)tree.Options;
        List<List<string>> sets = [.. SymbolsToTry(tree)
            .Select(set => set.Except(options.PreprocessorSymbolNames).ToList())
            .Where(set => set.Count > 0 && !set.Any(IsOfFramework)).DistinctBy(set => string.Join(' ', set))];
        Outline? outline = sets.Count > 0 ? new(tree) : null;
        return changesIn[tree] = sets.ConvertAll(set =>
        {
            Outline other = new(CSharpSyntaxTree.ParseText(tree.GetText(), options.WithPreprocessorSymbols(options.PreprocessorSymbolNames.Concat(set)), tree.FilePath));
            return new Change(set, [.. outline!.KeysThatDifferIn(other)], [.. other.TypeNames.Except(outline.TypeNames)]);
        });
    }

    /// <summary>Each symbol alone, and all that a condition and those around it ask for together.</summary>
    private static IEnumerable<List<string>> SymbolsToTry(SyntaxTree tree)
    {
        Stack<List<string>> open = [];
        for (DirectiveTriviaSyntax? directive = tree.GetCompilationUnitRoot().GetFirstDirective(); directive is not null; directive = directive.GetNextDirective())
        {
            if (directive is ElifDirectiveTriviaSyntax or ElseDirectiveTriviaSyntax or EndIfDirectiveTriviaSyntax)
            {
                open.TryPop(out _);
            }

            if (directive is ElseDirectiveTriviaSyntax)
            {
                open.Push([]);
            }
            else if (directive is ConditionalDirectiveTriviaSyntax { Condition: ExpressionSyntax condition })
            {
                foreach (IdentifierNameSyntax name in condition.DescendantNodesAndSelf().OfType<IdentifierNameSyntax>())
                {
                    yield return [name.Identifier.ValueText];
                }

                open.Push([.. AskedFor(condition)]);
                yield return [.. open.Reverse().SelectMany(symbols => symbols).Distinct()];
            }
        }
    }

    private static IEnumerable<string> AskedFor(ExpressionSyntax condition) => condition switch
    {
        IdentifierNameSyntax name => [name.Identifier.ValueText],
        ParenthesizedExpressionSyntax inner => AskedFor(inner.Expression),
        BinaryExpressionSyntax both when both.IsKind(SyntaxKind.LogicalAndExpression) => AskedFor(both.Left).Concat(AskedFor(both.Right)),
        BinaryExpressionSyntax either => AskedFor(either.Left),
        _ => [],
    };

    /// <summary>The runtime decides these, so nothing is assumed about them.</summary>
    private static bool IsOfFramework(string symbol) =>
        symbol is "NET" or ['N', 'E', 'T', >= '0' and <= '9', ..] || FrameworkPrefixes.Any(prefix => symbol.StartsWith(prefix, System.StringComparison.Ordinal));
}
