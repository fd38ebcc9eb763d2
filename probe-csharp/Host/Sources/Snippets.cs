using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ClrLayout.Host.Sources;

/// <summary>What comes along when C# is pasted from a question.</summary>
internal static partial class Snippets
{
    private const string Elision = "/*elided*/";

    /// <summary>Without Markdown's fences, and with a comment for each line of dots. No line moves.</summary>
    public static string AsCode(string text) => Dots().Replace(Fence().Replace(text, ""), Elision);

    public static bool IsElision(SyntaxTrivia trivia) => trivia.IsKind(SyntaxKind.MultiLineCommentTrivia) && trivia.ToString() == Elision;

    [GeneratedRegex(@"^ *```[\w#]*[ \r]*$", RegexOptions.Multiline)]
    private static partial Regex Fence();

    [GeneratedRegex(@"(?<=^[ \t]*)(\.{3,}|…)(?=[ \t\r]*$)", RegexOptions.Multiline)]
    private static partial Regex Dots();
}
