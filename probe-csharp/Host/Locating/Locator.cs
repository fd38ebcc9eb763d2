using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection.Metadata;
using ClrLayout.Host.Reading;
using ClrLayout.Host.Sources;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using AssemblyFile = ClrLayout.Host.Reading.AssemblyFile;

namespace ClrLayout.Host.Locating;

/// <summary>Finds where an assembly's types are declared. A PDB has lines only for code, so the C# files that it names are parsed.</summary>
internal static class Locator
{
    /// <summary>By their names in metadata. There are none if the assembly has no portable PDB of its own, within it or beside it.</summary>
    public static Dictionary<string, Positions> TypesOf(string assembly)
    {
        using AssemblyFile file = AssemblyFile.Open(assembly);
        try
        {
            using PortablePdb? pdb = PortablePdb.Of(file);
            return pdb is null ? [] : InSource(pdb).Concat(AtFirstCode(file, pdb)).DistinctBy(it => it.Name).ToDictionary();
        }
        catch (Exception error) when (AssemblyFile.IsDamage(error) || error is InvalidDataException)
        {
            return []; // A layout does not depend on it.
        }
    }

    private static IEnumerable<(string Name, Positions Positions)> InSource(PortablePdb pdb)
    {
        CSharpParseOptions language = new(LanguageVersion.Preview, DocumentationMode.None, preprocessorSymbols: pdb.Symbols());
        List<(string Path, string Text)> sources = [.. pdb.CSharpSources()];
        List<SyntaxTree> trees = [.. sources.AsParallel().AsOrdered().Select(it => CSharpSyntaxTree.ParseText(it.Text, language, it.Path))];
        CSharpCompilation compilation = CSharpCompilation.Create("located", trees);
        foreach (SemanticModel model in trees.Select(tree => compilation.GetSemanticModel(tree)))
        {
            foreach (INamedTypeSymbol type in Syntax.TypesIn(model.SyntaxTree).Select(node => model.GetDeclaredSymbol(node)).OfType<INamedTypeSymbol>())
            {
                if (Positions.Of(type, pdb.LocalPath) is Positions positions)
                {
                    yield return (Symbols.NameOf(type), positions);
                }
            }
        }
    }

    /// <summary>For a type whose source is not here or is not C#, the first line of its code is near enough.</summary>
    private static IEnumerable<(string Name, Positions Positions)> AtFirstCode(AssemblyFile file, PortablePdb pdb)
    {
        foreach (DefinedType type in Importer.DefinedIn(file))
        {
            if (type.Definition.GetMethods().Select(pdb.StartOf).OfType<Position>().MinBy(it => it.Line) is Position first)
            {
                yield return (type.Name, new Positions(first, []));
            }
        }
    }
}
