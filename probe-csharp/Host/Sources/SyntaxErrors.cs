using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>The syntax errors through which a type may have lost a field or an attribute.</summary>
internal sealed class SyntaxErrors
{
    private const string ClosingBraceExpected = "CS1513";
    private const string StrayClosingBrace = "CS1022";

    /// <summary>#error, and a directive that is not known. Neither takes any code away.</summary>
    private static readonly string[] Harmless = ["CS1029", "CS1024"];

    private readonly Dictionary<SyntaxTree, List<Diagnostic>> errorsIn = [];

    public string? In(BaseTypeDeclarationSyntax type)
    {
        SyntaxTree tree = type.SyntaxTree;
        if (!errorsIn.TryGetValue(tree, out List<Diagnostic>? errors))
        {
            errorsIn[tree] = errors = [.. Syntax.Errors(tree.GetDiagnostics()).Where(error => !Harmless.Contains(error.Id))];
        }

        Diagnostic? found = errors.FirstOrDefault(error => IsAmongMembers(error, type) || EndsItEarly(error, type))
            ?? errors.FirstOrDefault(error => error.Location.SourceSpan.Start <= type.SpanStart && HasLostAnAttribute(type));
        return found is null ? null : Syntax.Describe(found);
    }

    /// <summary>An error in a method or an initializer stays there, unless a brace is missing.</summary>
    private static bool IsAmongMembers(Diagnostic error, BaseTypeDeclarationSyntax type)
    {
        int position = error.Location.SourceSpan.Start;
        if (error.Id == ClosingBraceExpected)
        {
            // It is reported at the next token, which may be the first of a nested type. A type's own last brace
            // can be done without, unless something within it may have taken that brace for its own.
            bool hasInnerBraces = type.DescendantNodes().Any(node => node is BlockSyntax or BaseTypeDeclarationSyntax);
            return position > type.SpanStart && (position < type.GetLastToken().Span.End || (type.CloseBraceToken.IsMissing && hasInnerBraces));
        }

        if (!type.Span.Contains(position))
        {
            return position == type.Span.End && type.GetLastToken(includeZeroWidth: true).IsMissing;
        }

        List<SyntaxNode> around = [.. type.FindToken(position).Parent!.AncestorsAndSelf().TakeWhile(node => node != type)];
        bool isInCode = around.Any(node => node is BlockSyntax or ArrowExpressionClauseSyntax or EqualsValueClauseSyntax or ParameterListSyntax { Parent: BaseMethodDeclarationSyntax });
        bool isInEnumMembers = type is EnumDeclarationSyntax && position > type.OpenBraceToken.SpanStart;
        return !isInCode && !isInEnumMembers && !around.OfType<BaseTypeDeclarationSyntax>().Any();
    }

    /// <summary>With a brace too many, the rest of its members lie outside it.</summary>
    private static bool EndsItEarly(Diagnostic error, BaseTypeDeclarationSyntax type) => error.Id == StrayClosingBrace
        && error.Location.SourceSpan.Start >= type.Span.End
        && type.SyntaxTree.GetRoot().FindToken(type.FullSpan.End).Parent!.AncestorsAndSelf().OfType<MemberDeclarationSyntax>().FirstOrDefault() is MemberDeclarationSyntax next
        && next.SpanStart >= type.Span.End && next is not (BaseTypeDeclarationSyntax or BaseNamespaceDeclarationSyntax);

    /// <summary>Prose that is pasted before a type can be read as code, and take the type's attributes with it.</summary>
    private static bool HasLostAnAttribute(BaseTypeDeclarationSyntax type)
    {
        for (SyntaxToken token = type.GetFirstToken().GetPreviousToken(includeSkipped: true); token.Text is not ("" or "{" or "}" or ";"); token = token.GetPreviousToken(includeSkipped: true))
        {
            if (token.Text is "StructLayout" or "ExtendedLayout" or "InlineArray")
            {
                return true;
            }
        }

        return false;
    }
}
