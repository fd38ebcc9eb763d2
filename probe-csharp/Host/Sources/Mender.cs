using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>Takes away the code that does not compile, so that the other methods get their state machines.</summary>
internal static class Mender
{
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
            SyntaxNode root = new Remover([.. nodes]).Visit(nodes.Key.GetRoot())!;
            compilation = compilation.ReplaceSyntaxTree(nodes.Key, nodes.Key.WithRootAndOptions(root, nodes.Key.Options));
        }

        return compilation;
    }

    private static SyntaxNode? Culprit(Diagnostic error) =>
        error.Location.SourceTree?.GetRoot().FindToken(error.Location.SourceSpan.Start).Parent?.AncestorsAndSelf().FirstOrDefault(IsDispensable);

    private static bool IsDispensable(SyntaxNode node) => node switch
    {
        AttributeListSyntax list => !list.Attributes.Any(Syntax.IsLayoutAttribute),
        BlockSyntax or ArrowExpressionClauseSyntax => node.Parent is MemberDeclarationSyntax or AccessorDeclarationSyntax,
        _ => node is UsingDirectiveSyntax or BaseMethodDeclarationSyntax or GlobalStatementSyntax,
    };

    private sealed class Remover(HashSet<SyntaxNode> culprits) : CSharpSyntaxRewriter
    {
        public override SyntaxNode? Visit(SyntaxNode? node) => node switch
        {
            _ when node is null || !culprits.Contains(node) => base.Visit(node),
            BlockSyntax => ThrowingBlock,
            ArrowExpressionClauseSyntax arrow => arrow.WithExpression(ThrowNull),
            GlobalStatementSyntax => SyntaxFactory.GlobalStatement(ThrowingBlock),
            _ => null,
        };
    }
}
