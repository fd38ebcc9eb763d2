using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>The parts of C# text that bear on layout.</summary>
internal static class Syntax
{
    private static readonly string[] LayoutAttributes = ["StructLayout", "ExtendedLayout", "FieldOffset", "MarshalAs", "InlineArray"];

    /// <summary>Classes, structs, interfaces, enums and delegates, nested ones too.</summary>
    public static IEnumerable<MemberDeclarationSyntax> TypesIn(SyntaxTree tree) => tree.GetRoot()
        .DescendantNodes(node => node is CompilationUnitSyntax or BaseNamespaceDeclarationSyntax or TypeDeclarationSyntax)
        .OfType<MemberDeclarationSyntax>()
        .Where(node => node is BaseTypeDeclarationSyntax and not ExtensionBlockDeclarationSyntax or DelegateDeclarationSyntax);

    public static IEnumerable<UsingDirectiveSyntax> UsingsIn(SyntaxTree tree) =>
        tree.GetRoot().DescendantNodes(node => node is CompilationUnitSyntax or BaseNamespaceDeclarationSyntax).OfType<UsingDirectiveSyntax>();

    /// <summary>One for each part of a partial type.</summary>
    public static IEnumerable<BaseTypeDeclarationSyntax> PartsOf(INamedTypeSymbol type) =>
        type.DeclaringSyntaxReferences.Select(reference => reference.GetSyntax()).OfType<BaseTypeDeclarationSyntax>();

    public static bool IsPartial(MemberDeclarationSyntax member) => member.Modifiers.Any(SyntaxKind.PartialKeyword);

    public static bool IsLayoutAttribute(AttributeSyntax attribute) => NamesLayoutAttribute(attribute.Name.GetLastToken().ValueText);

    public static bool DisablesRuntimeMarshalling(AttributeSyntax attribute) =>
        attribute.Name.GetLastToken().ValueText is "DisableRuntimeMarshalling" or "DisableRuntimeMarshallingAttribute";

    public static bool NamesLayoutAttribute(string name) => LayoutAttributes.Any(known => name == known || name == $"{known}Attribute");

    /// <summary>The members of a type that may be instance fields, or have one behind them.</summary>
    public static IEnumerable<MemberDeclarationSyntax> StoredMembers(BaseTypeDeclarationSyntax type) => type is TypeDeclarationSyntax { Members: var members }
        ? members.Where(member => !member.Modifiers.Any(IsWithoutInstance) && (member is BaseFieldDeclarationSyntax || (member is PropertyDeclarationSyntax property && IsStored(property))))
        : [];

    /// <summary>The types that a declaration names for its base and its instance fields.</summary>
    public static IEnumerable<TypeSyntax> TypesNamedBy(BaseTypeDeclarationSyntax type)
    {
        TypeSyntax? baseType = type.Kind() is SyntaxKind.StructDeclaration or SyntaxKind.RecordStructDeclaration ? null : type.BaseList?.Types.FirstOrDefault()?.Type;
        IEnumerable<TypeSyntax?> parameters = (type as TypeDeclarationSyntax)?.ParameterList?.Parameters.Select(parameter => parameter.Type) ?? [];
        IEnumerable<TypeSyntax> members = StoredMembers(type)
            .Select(member => member is BaseFieldDeclarationSyntax field ? field.Declaration.Type : ((PropertyDeclarationSyntax)member).Type);
        return parameters.Prepend(baseType).Concat(members).OfType<TypeSyntax>();
    }

    /// <summary>A file's path as the user would write it, and the line and column.</summary>
    public static string Where(Location location)
    {
        FileLinePositionSpan span = location.GetLineSpan();
        return string.IsNullOrEmpty(span.Path) ? "the source" : $"{Words.ShortPath(span.Path)}:{span.StartLinePosition.Line + 1}:{span.StartLinePosition.Character + 1}";
    }

    public static string Describe(Diagnostic error) => $"{Where(error.Location)}: {error.GetMessage(System.Globalization.CultureInfo.InvariantCulture)} ({error.Id})";

    public static List<Diagnostic> Errors(IEnumerable<Diagnostic> diagnostics) => [.. diagnostics.Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error)];

    private static bool IsWithoutInstance(SyntaxToken modifier) => modifier.Kind() is SyntaxKind.StaticKeyword or SyntaxKind.ConstKeyword or SyntaxKind.AbstractKeyword;

    private static bool IsStored(PropertyDeclarationSyntax property) =>
        property.AccessorList?.Accessors.Any(accessor => accessor is { Body: null, ExpressionBody: null }) == true
        || property.DescendantNodes().OfType<FieldExpressionSyntax>().Any();
}
