using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>Takes away the code that does not compile, so that the other methods get their state machines.</summary>
internal static class Mender
{
    public const string AmbiguousName = "CS0104";

    private static readonly ExpressionSyntax ThrowNull = SyntaxFactory.ParseExpression("throw null");
    private static readonly StatementSyntax ThrowingBlock = SyntaxFactory.ParseStatement("{ throw null; }");

    /// <summary>Nothing, if an error is in what a layout may need.</summary>
    public static CSharpCompilation? Without(List<Diagnostic> errors, CSharpCompilation compilation)
    {
        List<SyntaxNode> culprits = [.. errors.Select(Culprit).OfType<SyntaxNode>()];
        if (culprits.Count < errors.Count)
        {
            return null;
        }

        foreach (IGrouping<SyntaxTree, SyntaxNode> nodes in culprits.Distinct().GroupBy(node => node.SyntaxTree))
        {
            compilation = Without([.. nodes], nodes.Key, compilation);
        }

        return compilation;
    }

    /// <summary>Without those of our own usings that make a name ambiguous.</summary>
    public static CSharpCompilation WithoutClashingUsings(CSharpCompilation compilation, List<Diagnostic> errors)
    {
        HashSet<string> clashing = [.. errors.Where(error => error.Id == AmbiguousName).SelectMany(error =>
        {
            SyntaxTree tree = error.Location.SourceTree!;
            SyntaxNode name = tree.GetRoot().FindNode(error.Location.SourceSpan, getInnermostNodeForTie: true);
            return compilation.GetSemanticModel(tree).GetSymbolInfo(name).CandidateSymbols.Select(Symbols.NamespaceOf);
        })];
        SyntaxTree ours = compilation.SyntaxTrees.First(Compilations.IsOurs);
        HashSet<SyntaxNode> usings = [.. Syntax.UsingsIn(ours).Where(directive => clashing.Contains(directive.NamespaceOrType.ToString()))];
        return usings.Count == 0 ? compilation : Without(usings, ours, compilation);
    }

    private static CSharpCompilation Without(HashSet<SyntaxNode> nodes, SyntaxTree tree, CSharpCompilation compilation) =>
        compilation.ReplaceSyntaxTree(tree, tree.WithRootAndOptions(new Remover(nodes).Visit(tree.GetRoot())!, tree.Options));

    private static SyntaxNode? Culprit(Diagnostic error) =>
        error.Location.SourceTree?.GetRoot().FindToken(error.Location.SourceSpan.Start).Parent?.AncestorsAndSelf().FirstOrDefault(IsDispensable);

    private static bool IsDispensable(SyntaxNode node) => node switch
    {
        AttributeListSyntax list => !list.Attributes.Any(it => Syntax.IsLayoutAttribute(it) || it.Name.ToString().Contains("AsyncMethodBuilder")),
        BlockSyntax or ArrowExpressionClauseSyntax => node.Parent is MemberDeclarationSyntax or AccessorDeclarationSyntax,
        _ => node is UsingDirectiveSyntax or BaseMethodDeclarationSyntax or GlobalStatementSyntax,
    };

    private sealed class Remover(HashSet<SyntaxNode> culprits) : CSharpSyntaxRewriter
    {
        public override SyntaxNode? Visit(SyntaxNode? node) => node switch
        {
            // Otherwise it would get a state machine that is not the real one.
            MethodDeclarationSyntax method when !culprits.Contains(method) && method.ChildNodes().Any(child => child is not AttributeListSyntax && culprits.Contains(child)) =>
                ((MethodDeclarationSyntax)base.Visit(method)).WithModifiers([.. method.Modifiers.Where(modifier => !modifier.IsKind(SyntaxKind.AsyncKeyword))]),
            _ when node is null || !culprits.Contains(node) => base.Visit(node),
            BlockSyntax => ThrowingBlock,
            // It decides what a P/Invoke passes, so it goes only if it is itself at fault.
            AttributeListSyntax { Attributes.Count: > 1 } list when list.Attributes.FirstOrDefault(Syntax.DisablesRuntimeMarshalling) is AttributeSyntax kept =>
                list.WithAttributes([kept]),
            ArrowExpressionClauseSyntax arrow => arrow.WithExpression(ThrowNull),
            GlobalStatementSyntax => SyntaxFactory.GlobalStatement(ThrowingBlock),
            _ => null,
        };
    }
}
