using System;
using System.Collections.Generic;
using System.Collections.Immutable;
using System.Linq;
using ClrLayout.Host.Sources;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Bindings;

/// <summary>Finds the P/Invokes and delegates in source, where no generator has run.</summary>
internal static class SourceCalls
{
    /// <param name="require">Gives the name of a type without its arguments, and has that type imported.</param>
    public static NativeCalls In(Workspace workspace, Func<INamedTypeSymbol, string> require)
    {
        NativeCalls calls = new([], []);
        SymbolSpeller speller = new(require);
        foreach (INamedTypeSymbol type in workspace.Given)
        {
            if (HasMarshaller(type.GetAttributes(), "NativeMarshallingAttribute"))
            {
                calls.CustomMarshalled.Add(require(type));
            }
        }

        IEnumerable<ISymbol?> methods = workspace.Given.SelectMany(type => type.GetMembers()).Concat(workspace.GivenModels().SelectMany(LocalImports));
        calls.Signatures.AddRange(methods.OfType<IMethodSymbol>().Select(method => SignatureOf(method, speller)).OfType<NativeSignature>());
        return calls;
    }

    private static IEnumerable<ISymbol?> LocalImports(SemanticModel model) => model.SyntaxTree.GetRoot().DescendantNodes().OfType<LocalFunctionStatementSyntax>()
        .Where(function => function.Modifiers.Any(SyntaxKind.ExternKeyword)).Select(function => model.GetDeclaredSymbol(function));

    private static NativeSignature? SignatureOf(IMethodSymbol method, SymbolSpeller speller)
    {
        AttributeData? generated = Symbols.Attribute(method, "LibraryImport");
        AttributeData? import = generated ?? Symbols.Attribute(method, "DllImport");
        if (import is null && method.MethodKind != MethodKind.DelegateInvoke)
        {
            return null;
        }

        string Spell(ITypeSymbol type, RefKind kind, ImmutableArray<AttributeData> attributes) =>
            HasMarshaller(attributes, "MarshalUsingAttribute") ? "void" : speller.Spell(type, kind);
        string result = Spell(method.ReturnType, method.RefKind, method.GetReturnTypeAttributes());
        string? function = import is null ? null : import.NamedArguments.FirstOrDefault(it => it.Key == "EntryPoint").Value.Value as string ?? method.Name;
        bool isMarshalled = generated is null && !Symbols.DisablesRuntimeMarshalling(method.ContainingAssembly);
        return new NativeSignature(function, [result, .. method.Parameters.Select(it => Spell(it.Type, it.RefKind, it.GetAttributes()))], isMarshalled);
    }

    /// <summary>With no type among its arguments, <c>MarshalUsing</c> only gives the length of an array.</summary>
    private static bool HasMarshaller(ImmutableArray<AttributeData> attributes, string name) =>
        attributes.Any(it => it.AttributeClass?.Name == name && !it.ConstructorArguments.IsEmpty);
}
