using System;
using System.Collections.Generic;
using System.Linq;
using ClrLayout.Host.Sources;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Generics;

/// <summary>Finds the instantiations in source that was not compiled.</summary>
/// <param name="require">Gives the name of a type without its arguments, and has that type imported.</param>
internal sealed class SourceUses(Uses uses, Workspace workspace, Func<INamedTypeSymbol, string> require)
{
    private SymbolSpeller Speller => field ??= new SymbolSpeller(NumberOf);

    /// <summary>Binding takes time, so only the names of the given generic types and methods are bound.</summary>
    public void AddAll()
    {
        List<INamedTypeSymbol> generic = workspace.Given.FindAll(type => type.IsGenericType);
        generic.ForEach(type => uses.Want(NumberOf(type)));
        IEnumerable<ISymbol> methods = workspace.Given.SelectMany(type => type.GetMembers()).Where(member => member is IMethodSymbol { IsGenericMethod: true });
        HashSet<string> names = [.. generic.Concat(methods).Select(symbol => symbol.Name)];
        foreach (SemanticModel model in workspace.GivenModels())
        {
            IEnumerable<SimpleNameSyntax> written = model.SyntaxTree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>();
            foreach (SimpleNameSyntax name in written.Where(name => names.Contains(name.Identifier.ValueText)))
            {
                Add(model.GetSymbolInfo(name).Symbol);
            }
        }
    }

    private void Add(ISymbol? symbol)
    {
        switch (symbol)
        {
            case INamedTypeSymbol type:
                Add(NumberOf(type), Symbols.ArgumentsOf(type));
                break;
            case IMethodSymbol called:
                IMethodSymbol method = called.ReducedFrom is { IsGenericMethod: true } extension ? extension.Construct([.. called.TypeArguments]) : called;
                Add(method.ContainingType);
                Add(NumberOf(method), [.. Symbols.ArgumentsOf(method.ContainingType), .. method.TypeArguments]);
                break;
        }
    }

    /// <summary>One that is open is closed along with the innermost type or method whose parameter it has.</summary>
    private void Add(string generic, List<ITypeSymbol> arguments)
    {
        List<ITypeSymbol> parts = [.. arguments.SelectMany(Symbols.PartsOf)];
        List<ISymbol> owners = [.. parts.OfType<ITypeParameterSymbol>().Select(parameter => parameter.ContainingSymbol)];
        bool cannotBeSpelled = parts.Any(part => part is IErrorTypeSymbol or { IsAnonymousType: true })
            || owners.Any(owner => owner is not (INamedTypeSymbol or IMethodSymbol { MethodKind: not MethodKind.LocalFunction }));
        if (arguments.Count == 0 || cannotBeSpelled)
        {
            return;
        }

        IMethodSymbol? method = owners.OfType<IMethodSymbol>().FirstOrDefault();
        INamedTypeSymbol? type = method?.ContainingType ?? owners.OfType<INamedTypeSymbol>().MaxBy(owner => Symbols.ArgumentsOf(owner).Count);
        string within = method is not null ? NumberOf(method) : type is not null ? NumberOf(type) : "";
        uses.Add(new Instantiation(generic, arguments.ConvertAll(Speller.Spell)).ToString(), within, Symbols.ArgumentsOf(type).Count);
    }

    private string NumberOf(INamedTypeSymbol type) => uses.NumberOfType(type.ContainingAssembly?.Name ?? "", Symbols.NameOf(type), () => require(type.OriginalDefinition));

    private string NumberOf(IMethodSymbol method) => uses.NumberOfMethod(NumberOf(method.ContainingType), method.OriginalDefinition.GetDocumentationCommentId() ?? method.Name);
}
