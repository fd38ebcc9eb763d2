using System.Collections.Generic;
using System.Linq;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace ClrLayout.Host.Sources;

/// <summary>What comes along when C# is pasted from a question.</summary>
internal static partial class Snippets
{
    private const string Elision = "/*elided*/";

    /// <summary>Without Markdown's fences, and with a comment for each line of dots. No line moves.</summary>
    public static SyntaxTree AsCode(SyntaxTree pasted) => Replace(Replace(pasted, Fence(), ""), Dots(), Elision);

    public static bool IsElision(SyntaxTrivia trivia) => trivia.IsKind(SyntaxKind.MultiLineCommentTrivia) && trivia.ToString() == Elision;

    /// <summary>What stands in a comment or a string is left alone.</summary>
    private static SyntaxTree Replace(SyntaxTree tree, Regex pattern, string replacement)
    {
        SyntaxNode root = tree.GetRoot();
        bool IsText(int position) => root.FindTrivia(position).Kind() is SyntaxKind.MultiLineCommentTrivia or SyntaxKind.MultiLineDocumentationCommentTrivia
            || (root.FindToken(position) is { Parent: LiteralExpressionSyntax or InterpolatedStringTextSyntax } token && token.Span.Contains(position));
        List<TextChange> changes = [.. pattern.Matches(tree.ToString()).Where(it => !IsText(it.Index)).Select(it => new TextChange(new TextSpan(it.Index, it.Length), replacement))];
        return changes.Count == 0 ? tree : CSharpSyntaxTree.ParseText(tree.GetText().WithChanges(changes).ToString(), (CSharpParseOptions)tree.Options, tree.FilePath);
    }

    [GeneratedRegex(@"^ *```[\w#]*[ \r]*$", RegexOptions.Multiline)]
    private static partial Regex Fence();

    [GeneratedRegex(@"(?<=^[ \t]*)(\.{3,}|…)(?=[ \t\r]*$)", RegexOptions.Multiline)]
    private static partial Regex Dots();
}
