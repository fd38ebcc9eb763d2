using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>All in one file's text that can decide a layout, under a key for each type, alias and constant.</summary>
internal sealed class Outline
{
    private readonly Dictionary<string, string> texts = [];
    private readonly HashSet<string> openedNamespaces = [];
    private readonly string path;

    public Outline(SyntaxTree tree)
    {
        path = tree.FilePath;
        foreach (UsingDirectiveSyntax directive in Syntax.UsingsIn(tree))
        {
            if (directive.Alias is NameEqualsSyntax alias)
            {
                Add(AliasKey(directive.GlobalKeyword == default ? path : "", alias.Name.Identifier.ValueText), [directive]);
            }
            else
            {
                openedNamespaces.Add(directive.NamespaceOrType.ToString());
            }
        }

        foreach (BaseTypeDeclarationSyntax type in Syntax.TypesIn(tree).OfType<BaseTypeDeclarationSyntax>())
        {
            List<SyntaxNode> nodes = [.. LayoutNodes(type)];
            bool addsNothing = nodes.Count == 0 && Syntax.IsPartial(type);
            if (!addsNothing)
            {
                Add(TypeKey(type), nodes, kind: type.Kind().ToString());
            }

            if (type is TypeDeclarationSyntax and not InterfaceDeclarationSyntax && !type.Modifiers.Any(SyntaxKind.StaticKeyword) && !addsNothing)
            {
                TypeNames.Add(type.Identifier.ValueText);
            }

            IEnumerable<FieldDeclarationSyntax> constants = type.ChildNodes().OfType<FieldDeclarationSyntax>().Where(field => field.Modifiers.Any(SyntaxKind.ConstKeyword));
            foreach (VariableDeclaratorSyntax constant in constants.SelectMany(field => field.Declaration.Variables))
            {
                Add(ConstantKey(constant.Identifier.ValueText), [constant]);
            }
        }
    }

    /// <summary>Those of the classes and structs that can have instances.</summary>
    public List<string> TypeNames { get; } = [];

    /// <summary>The keys, in any file's outline, of what this part of a type depends on.</summary>
    public static IEnumerable<string> KeysThatMatterTo(BaseTypeDeclarationSyntax type)
    {
        string file = type.SyntaxTree.FilePath;
        List<string> typeNames = [.. NamesIn(Syntax.TypesNamedBy(type))];
        IEnumerable<string> valueNames = NamesIn(LayoutNodes(type).Where(node => node is AttributeSyntax or BracketedArgumentListSyntax));
        return typeNames.SelectMany(name => (string[])[AliasKey(file, name), AliasKey("", name), UsingsKey(file)])
            .Concat(valueNames.Select(ConstantKey)).Append(TypeKey(type));
    }

    /// <summary>A further namespace cannot change what a name means, but the loss of one can.</summary>
    public IEnumerable<string> KeysThatDifferIn(Outline other) => texts.Keys.Union(other.texts.Keys)
        .Where(key => texts.GetValueOrDefault(key) != other.texts.GetValueOrDefault(key))
        .Concat(openedNamespaces.IsSubsetOf(other.openedNamespaces) ? [] : [UsingsKey(path)]);

    private static string AliasKey(string file, string name) => $"alias {name} {file}";

    private static string ConstantKey(string name) => $"constant {name}";

    private static string UsingsKey(string file) => $"usings {file}";

    private static string TypeKey(BaseTypeDeclarationSyntax type) => "type " + string.Join('.', type.AncestorsAndSelf().Reverse().Select(node => node switch
    {
        BaseNamespaceDeclarationSyntax space => space.Name.ToString(),
        BaseTypeDeclarationSyntax outer => $"{outer.Identifier.ValueText}`{(outer as TypeDeclarationSyntax)?.Arity}",
        _ => "",
    }));

    private static IEnumerable<string> NamesIn(IEnumerable<SyntaxNode> nodes) =>
        nodes.SelectMany(node => node.DescendantNodesAndSelf()).OfType<SimpleNameSyntax>().Select(name => name.Identifier.ValueText);

    /// <summary>Its attributes for layout, the types that it names, and then each member's own attributes and fixed lengths.</summary>
    private static IEnumerable<SyntaxNode> LayoutNodes(BaseTypeDeclarationSyntax type)
    {
        static IEnumerable<SyntaxNode> AttributesOf(MemberDeclarationSyntax member) => member.AttributeLists.SelectMany(list => list.Attributes).Where(Syntax.IsLayoutAttribute);
        static IEnumerable<SyntaxNode> DetailsOf(MemberDeclarationSyntax member) => member is BaseFieldDeclarationSyntax field
            ? field.Declaration.Variables.Select(variable => variable.ArgumentList ?? (SyntaxNode)variable.WithInitializer(null))
            : [];
        IEnumerable<SyntaxNode> members = Syntax.StoredMembers(type).SelectMany(member => AttributesOf(member).Concat(DetailsOf(member)));
        return AttributesOf(type).Concat(Syntax.TypesNamedBy(type)).Concat(members);
    }

    private void Add(string key, List<SyntaxNode> nodes, string kind = "") =>
        texts[key] = texts.GetValueOrDefault(key) + kind + string.Join(' ', nodes.SelectMany(node => node.DescendantTokens()).Select(token => token.Text));
}
