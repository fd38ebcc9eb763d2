using System.Collections.Generic;
using System.Linq;
using System.Numerics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>Works out which further symbols would lead into the branches of a file's <c>#if</c>s that are not taken.</summary>
internal static class Branches
{
    /// <summary>Every set of up to this many of a branch's symbols is tried. Beyond that, each symbol is tried alone.</summary>
    private const int MostSymbolsCombined = 10;

    private static readonly string[] FrameworkPrefixes = ["NETCOREAPP", "NETSTANDARD", "NETFRAMEWORK"];

    /// <summary>A condition, and what it must come to.</summary>
    private readonly record struct Test(ExpressionSyntax Condition, bool Result);

    public static IEnumerable<List<string>> SymbolsThatOpenOne(SyntaxTree tree) =>
        WaysIn(tree).SelectMany(tests => SmallestSets(tests, [.. tree.Options.PreprocessorSymbolNames])).DistinctBy(set => string.Join(' ', set));

    /// <summary>For each branch, all the tests on the way to it. An <c>#if</c> with no <c>#else</c> has an empty one.</summary>
    private static IEnumerable<List<Test>> WaysIn(SyntaxTree tree)
    {
        // The tests of each #if that is open. Only its last is true, and none is once its #else has come.
        List<List<Test>> open = [];
        for (DirectiveTriviaSyntax? directive = tree.GetCompilationUnitRoot().GetFirstDirective(); directive is not null; directive = directive.GetNextDirective())
        {
            if (directive is IfDirectiveTriviaSyntax)
            {
                open.Add([]);
            }

            if (open.Count > 0 && directive is BranchingDirectiveTriviaSyntax or EndIfDirectiveTriviaSyntax)
            {
                open[^1] = open[^1].ConvertAll(test => test with { Result = false });
                if (directive is ConditionalDirectiveTriviaSyntax { Condition: ExpressionSyntax condition })
                {
                    open[^1].Add(new Test(condition, Result: true));
                }

                yield return [.. open.SelectMany(tests => tests)];
                if (directive is EndIfDirectiveTriviaSyntax)
                {
                    open.RemoveAt(open.Count - 1);
                }
            }
        }
    }

    private static List<List<string>> SmallestSets(List<Test> tests, HashSet<string> defined)
    {
        List<string> free = [.. tests.SelectMany(test => test.Condition.DescendantNodesAndSelf()).OfType<IdentifierNameSyntax>()
            .Select(name => name.Identifier.ValueText).Except(defined).Where(symbol => !IsOfFramework(symbol))];
        IEnumerable<List<string>> sets = free.Count > MostSymbolsCombined
            ? free.Select(symbol => (List<string>)[symbol]).Prepend([])
            : Enumerable.Range(0, 1 << free.Count).OrderBy(bits => BitOperations.PopCount((uint)bits)).Select(bits => free.Where((_, index) => ((bits >> index) & 1) == 1).ToList());
        List<List<string>> smallest = [];
        foreach (List<string> set in sets.Where(set => !smallest.Any(smaller => smaller.All(set.Contains))))
        {
            if (tests.All(test => Holds(test.Condition, [.. defined, .. set]) == test.Result))
            {
                smallest.Add(set);
            }
        }

        // The empty set leads into a branch that is taken already.
        return smallest.FindAll(set => set.Count > 0);
    }

    private static bool Holds(ExpressionSyntax condition, HashSet<string> symbols) => condition switch
    {
        IdentifierNameSyntax name => symbols.Contains(name.Identifier.ValueText),
        ParenthesizedExpressionSyntax inner => Holds(inner.Expression, symbols),
        PrefixUnaryExpressionSyntax not => !Holds(not.Operand, symbols),
        BinaryExpressionSyntax both => both.Kind() switch
        {
            SyntaxKind.LogicalAndExpression => Holds(both.Left, symbols) && Holds(both.Right, symbols),
            SyntaxKind.LogicalOrExpression => Holds(both.Left, symbols) || Holds(both.Right, symbols),
            SyntaxKind.EqualsExpression => Holds(both.Left, symbols) == Holds(both.Right, symbols),
            _ => Holds(both.Left, symbols) != Holds(both.Right, symbols),
        },
        _ => condition.IsKind(SyntaxKind.TrueLiteralExpression),
    };

    /// <summary>The runtime decides these, so nothing is assumed about them.</summary>
    private static bool IsOfFramework(string symbol) =>
        symbol is "NET" or ['N', 'E', 'T', >= '0' and <= '9', ..] || FrameworkPrefixes.Any(prefix => symbol.StartsWith(prefix, System.StringComparison.Ordinal));
}
