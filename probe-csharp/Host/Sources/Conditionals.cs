using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ClrLayout.Host.Sources;

/// <summary>Finds the undefined symbols that would change a type, by parsing a unit's files again with them defined.</summary>
internal sealed class Conditionals(Compilation compilation)
{
    /// <summary>What defining <paramref name="Symbols"/> does to one file.</summary>
    /// <param name="Keys">Those of its <see cref="Outline"/> that come, go or differ.</param>
    private sealed record Change(SyntaxTree Tree, List<string> Symbols, List<string> Keys, List<string> NewTypes);

    private List<Change> Changes => field ??= [.. compilation.SyntaxTrees.AsParallel().AsOrdered().SelectMany(ChangesIn)];

    private ILookup<SyntaxTree, Change> ChangesByTree => field ??= Changes.ToLookup(change => change.Tree);

    private ILookup<string, Change> ChangesByKey => field ??= Changes.SelectMany(change => change.Keys, (change, key) => (change, key)).ToLookup(it => it.key, it => it.change);

    private ILookup<string, SyntaxNode> ConstantsByName => field ??= compilation.SyntaxTrees.SelectMany(Syntax.TypesIn).SelectMany(Outline.ConstantsOf).ToLookup(it => it.Name, it => it.Value);

    /// <summary>Each is a symbol, or several that have an effect only together.</summary>
    public IEnumerable<string> ThatChange(INamedTypeSymbol type)
    {
        IEnumerable<string> keys = Changes.Count == 0 ? [] : Syntax.PartsOf(type).SelectMany(part => Outline.KeysThatMatterTo(part, ConstantsBehind(Outline.ValuesIn(part))));
        return Spell([.. keys.SelectMany(key => ChangesByKey[key]).Select(change => change.Symbols)]);
    }

    /// <summary>The types that the file declares only with further symbols.</summary>
    public IEnumerable<(string Type, string Symbols)> TypesLeftOutOf(SyntaxTree tree) => ChangesByTree[tree]
        .SelectMany(change => change.NewTypes, (change, type) => (Type: type, change.Symbols))
        .GroupBy(it => it.Type, it => it.Symbols)
        .Select(sets => (sets.Key, Words.List(Spell([.. sets]), "or")));

    /// <summary>A set says nothing new if one of its symbols has an effect alone.</summary>
    private static IEnumerable<string> Spell(List<List<string>> sets) => sets
        .Where(set => set.Count == 1 || !sets.Any(other => other is [string alone] && set.Contains(alone)))
        .Select(set => string.Join('+', set)).Distinct();

    private static List<Change> ChangesIn(SyntaxTree tree)
    {
        CSharpParseOptions options = (CSharpParseOptions)tree.Options;
        List<List<string>> sets = [.. Branches.SymbolsThatOpenOne(tree)];
        if (sets.Count == 0)
        {
            return [];
        }

        Outline outline = new(tree);
        return sets.ConvertAll(set =>
        {
            Outline other = new(CSharpSyntaxTree.ParseText(tree.GetText(), options.WithPreprocessorSymbols(options.PreprocessorSymbolNames.Concat(set)), tree.FilePath));
            return new Change(tree, set, [.. outline.KeysThatDifferIn(other)], [.. other.TypeNames.Except(outline.TypeNames)]);
        });
    }

    /// <summary>The names in these expressions, and those in the constants of such names, at any remove.</summary>
    private HashSet<string> ConstantsBehind(IEnumerable<SyntaxNode> values)
    {
        HashSet<string> names = [];
        Stack<SyntaxNode> pending = new(values);
        while (pending.TryPop(out SyntaxNode? value))
        {
            foreach (SyntaxNode constant in Outline.NamesIn(value).Where(names.Add).SelectMany(name => ConstantsByName[name]))
            {
                pending.Push(constant);
            }
        }

        return names;
    }
}
