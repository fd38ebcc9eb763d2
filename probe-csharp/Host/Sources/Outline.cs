using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>All in one file's text that can decide a layout, under a key for each type, alias and constant.</summary>
internal sealed class Outline
{
    private const string MarshallingKey = "runtime marshalling";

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

        if (tree.GetCompilationUnitRoot().AttributeLists.SelectMany(list => list.Attributes).Any(Syntax.DisablesRuntimeMarshalling))
        {
            Add(MarshallingKey, [], before: "disabled");
        }

        foreach (BaseTypeDeclarationSyntax type in Syntax.TypesIn(tree).OfType<BaseTypeDeclarationSyntax>())
        {
            List<SyntaxNode> nodes = [.. LayoutNodes(type)];
            bool addsNothing = nodes.Count == 0 && Syntax.IsPartial(type);
            if (!addsNothing)
            {
                Add(TypeKey(type), nodes, before: $"{type.Kind()} {string.Join(' ', ParametersUsedIn(type))}");
                Add(NameKey(type.Identifier.ValueText), [], before: TypeKey(type));
            }

            if (type is TypeDeclarationSyntax and not InterfaceDeclarationSyntax && !type.Modifiers.Any(SyntaxKind.StaticKeyword) && !addsNothing)
            {
                TypeNames.Add(type.Identifier.ValueText);
            }

            foreach ((string name, SyntaxNode value) in ConstantsOf(type))
            {
                Add(ConstantKey(name), [value]);
            }
        }
    }

    /// <summary>Those of the classes and structs that can have instances.</summary>
    public List<string> TypeNames { get; } = [];

    public static IEnumerable<string> NamesIn(SyntaxNode node) => node.DescendantNodesAndSelf().OfType<SimpleNameSyntax>().Select(name => name.Identifier.ValueText);

    /// <summary>Each with the text that gives its value. For an enum's member with no value of its own, that is the one before it.</summary>
    public static IEnumerable<(string Name, SyntaxNode Value)> ConstantsOf(MemberDeclarationSyntax type) => type is EnumDeclarationSyntax { Members: var members }
        ? members.Select((member, index) => (member.Identifier.ValueText, member.EqualsValue ?? (SyntaxNode)SyntaxFactory.IdentifierName(index > 0 ? members[index - 1].Identifier.ValueText : "0")))
        : type.ChildNodes().OfType<FieldDeclarationSyntax>().Where(field => field.Modifiers.Any(SyntaxKind.ConstKeyword))
            .SelectMany(field => field.Declaration.Variables).Select(constant => (constant.Identifier.ValueText, (SyntaxNode)constant));

    /// <summary>The attributes and buffer lengths of this part of a type, in which constants can be named.</summary>
    public static IEnumerable<SyntaxNode> ValuesIn(BaseTypeDeclarationSyntax type) => LayoutNodes(type).Where(node => node is AttributeSyntax or BracketedArgumentListSyntax);

    /// <summary>The keys, in any file's outline, of what this part of a type depends on.</summary>
    public static IEnumerable<string> KeysThatMatterTo(BaseTypeDeclarationSyntax type, IEnumerable<string> constants)
    {
        string file = type.SyntaxTree.FilePath;
        IEnumerable<string> typeNames = Syntax.TypesNamedBy(type).SelectMany(NamesIn);
        bool mayBePassed = type.Kind() is SyntaxKind.StructDeclaration or SyntaxKind.RecordStructDeclaration || ValuesIn(type).Any();
        return typeNames.SelectMany(name => (string[])[NameKey(name), AliasKey(file, name), AliasKey("", name), UsingsKey(file)])
            .Concat(constants.Select(ConstantKey)).Append(TypeKey(type)).Concat(mayBePassed ? [MarshallingKey] : []);
    }

    /// <summary>A further namespace cannot change what a name means, but the loss of one can.</summary>
    public IEnumerable<string> KeysThatDifferIn(Outline other) => texts.Keys.Union(other.texts.Keys)
        .Where(key => texts.GetValueOrDefault(key) != other.texts.GetValueOrDefault(key))
        .Concat(openedNamespaces.IsSubsetOf(other.openedNamespaces) ? [] : [UsingsKey(path)]);

    private static string AliasKey(string file, string name) => $"alias {name} {file}";

    /// <summary>It changes when a type of this name comes or goes, which can hide another.</summary>
    private static string NameKey(string name) => $"name {name}";

    private static string ConstantKey(string name) => $"constant {name}";

    private static string UsingsKey(string file) => $"usings {file}";

    private static string TypeKey(BaseTypeDeclarationSyntax type) => "type " + string.Join('.', type.AncestorsAndSelf().Reverse().Select(node => node switch
    {
        BaseNamespaceDeclarationSyntax space => space.Name.ToString(),
        BaseTypeDeclarationSyntax outer => $"{outer.Identifier.ValueText}`{(outer as TypeDeclarationSyntax)?.Arity}",
        _ => "",
    }));

    /// <summary>A primary constructor's parameter becomes a field if a method uses it.</summary>
    private static IEnumerable<string> ParametersUsedIn(BaseTypeDeclarationSyntax type) => type is TypeDeclarationSyntax { ParameterList.Parameters: var parameters }
        ? parameters.Select(parameter => parameter.Identifier.ValueText).Intersect(type.DescendantNodes().Where(node => node is BlockSyntax or ArrowExpressionClauseSyntax).SelectMany(NamesIn))
        : [];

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

    private void Add(string key, List<SyntaxNode> nodes, string before = "") =>
        texts[key] = texts.GetValueOrDefault(key) + before + string.Join(' ', nodes.SelectMany(node => node.DescendantTokens()).Select(token => token.Text));
}
