using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ClrLayout.Host.Sources;

/// <summary>The C# files of a request, with all that they are compiled with.</summary>
internal sealed class Workspace
{
    /// <summary>Source that nobody asked about is compiled along only while that takes under a second or so.</summary>
    private const int MostNeedlessCharacters = 50_000;

    private readonly Compilations compilations;
    private readonly Conditionals conditionals = new();

    /// <param name="inputs">The assemblies that were given with the sources.</param>
    public Workspace(ImportRequest request, List<string> inputs)
    {
        Units = UnitMaker.Make(request, Notes);
        compilations = new Compilations(request, inputs);
        Given = [.. GivenTrees().SelectMany(it => TypesIn(it.Unit, it.Tree)).Distinct<INamedTypeSymbol>(SymbolEqualityComparer.Default)];
        RefuseIfNoCSharp();
        NoteTypesLeftOut();
        if (IsWorthCompiling(request.Bodies))
        {
            Compiled = Compiler.TryCompile(Units.ConvertAll(unit => compilations[unit]), mend: request.Bodies == Bodies.Named, request.Scratch, Notes);
        }
    }

    public List<string> Notes { get; } = [];

    public List<Unit> Units { get; }

    /// <summary>The types that the given files declare, in whole or in part.</summary>
    public List<INamedTypeSymbol> Given { get; }

    /// <summary>The file of each unit's assembly, if all were compiled. Otherwise the types are read from their symbols.</summary>
    public List<string>? Compiled { get; }

    public IEnumerable<INamedTypeSymbol> AllTypes() => Units.SelectMany(unit => compilations[unit].SyntaxTrees.SelectMany(tree => TypesIn(unit, tree)));

    /// <summary>A type in source as its own unit has it. Another unit, with other references, sees a stand-in.</summary>
    public INamedTypeSymbol Original(INamedTypeSymbol type) => type.DeclaringSyntaxReferences is [SyntaxReference first, ..] && type.ContainingAssembly is not ISourceAssemblySymbol
        ? (INamedTypeSymbol)compilations[UnitOf(type)].GetSemanticModel(first.SyntaxTree).GetDeclaredSymbol(first.GetSyntax())!
        : type.OriginalDefinition;

    public SourceType Describe(INamedTypeSymbol type)
    {
        Unit unit = UnitOf(type);
        string file = type.Locations[0].SourceTree is { FilePath: { Length: > 0 } path } ? Words.ShortPath(path) : unit.Name;
        return new SourceType(file, Compiled is not null, new Assumptions(type, unit, compilations[unit], conditionals).Notes());
    }

    private Unit UnitOf(INamedTypeSymbol type) => Units.First(unit => unit.Name == type.ContainingAssembly.Name);

    private IEnumerable<(Unit Unit, SyntaxTree Tree)> GivenTrees() => Units.Where(unit => unit.Given.Count > 0)
        .SelectMany(unit => compilations[unit].SyntaxTrees.Where(tree => unit.Given.ContainsKey(tree.FilePath)), (unit, tree) => (unit, tree));

    private IEnumerable<INamedTypeSymbol> TypesIn(Unit unit, SyntaxTree tree)
    {
        SemanticModel model = compilations[unit].GetSemanticModel(tree);
        return Syntax.TypesIn(tree).Select(node => model.GetDeclaredSymbol(node)).OfType<INamedTypeSymbol>().Where(type => type.Name != "" && !Compilations.IsOurs(tree));
    }

    /// <summary>With nothing that can be read, a syntax error is all that there is to say.</summary>
    private void RefuseIfNoCSharp()
    {
        SyntaxErrors inTypes = new();
        if (Given.All(type => Syntax.PartsOf(type).Any(part => inTypes.In(part) is not null)))
        {
            List<Diagnostic> errors = Syntax.Errors(GivenTrees().SelectMany(it => it.Tree.GetDiagnostics()));
            if (errors.Count > 0)
            {
                throw new InputException(Compiler.Describe(errors));
            }
        }
    }

    private void NoteTypesLeftOut()
    {
        IEnumerable<IGrouping<string, string>> bySymbols = GivenTrees().SelectMany(it => conditionals.TypesLeftOutOf(it.Tree))
            .SelectMany(types => types, (types, type) => (Symbols: types.Key, Type: type))
            .Where(it => !Given.Any(type => type.Name == it.Type))
            .GroupBy(it => it.Symbols, it => it.Type);
        Notes.AddRange(bySymbols.Select(types => $"left out {Words.List(types)}, declared only with {types.Key}; --define sets a symbol"));
    }

    private bool IsWorthCompiling(Bodies bodies)
    {
        bool IsNeeded(Unit unit, SyntaxTree tree) => bodies == Bodies.Named || (bodies == Bodies.Listed && unit.Given.ContainsKey(tree.FilePath));
        return Units.Sum(unit => compilations[unit].SyntaxTrees.Where(tree => !IsNeeded(unit, tree)).Sum(tree => (long)tree.Length)) <= MostNeedlessCharacters;
    }
}
