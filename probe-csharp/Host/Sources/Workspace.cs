using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Locating;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>The C# files of a request, with all that they are compiled with.</summary>
internal sealed class Workspace
{
    /// <summary>Source that nobody asked about is compiled along only while that takes under a second or so.</summary>
    private const int MostNeedlessCharacters = 50_000;
    private const int MostErrorsShown = 10;

    private readonly Compilations compilations;
    private readonly Dictionary<Unit, UnitFacts> facts = [];

    /// <param name="inputs">The assemblies that were given with the sources.</param>
    public Workspace(ImportRequest request, List<string> inputs)
    {
        Units = UnitMaker.Make(request, Notes);
        Flaws = new Flaws(this);
        compilations = new Compilations(request, inputs);
        Given = [.. GivenTrees().SelectMany(it => TypesIn(it.Unit, it.Tree)).Select(AsItsProjectHasIt).Distinct<INamedTypeSymbol>(SymbolEqualityComparer.Default)];
        RefuseIfNothingCanBeRead();
        NoteTypesLeftOut();
        if (IsWorthCompiling(request.Bodies) && !compilations.HaveNamesakes() && !Given.Any(AwaitsItsFields))
        {
            (Compiled, CompileError) = Compiler.Compile(Units.ConvertAll(unit => compilations[unit]), mend: request.Bodies == Bodies.Named, request.Scratch);
        }

        // A binding is all in its declarations, and one with LibraryImport does not compile without its generator.
        if (!request.WithNativeCalls)
        {
            NoteWhatWasNotCompiled(request.Bodies);
        }
    }

    public List<string> Notes { get; } = [];

    public List<Unit> Units { get; }

    public Flaws Flaws { get; }

    /// <summary>The types that the given files declare, in whole or in part.</summary>
    public List<INamedTypeSymbol> Given { get; }

    /// <summary>The file of each unit's assembly, if all were compiled. Otherwise the types are read from their symbols.</summary>
    public List<string>? Compiled { get; }

    public string? CompileError { get; }

    public ILookup<string, INamedTypeSymbol> TypesByName => field ??= AllTypes.ToLookup(Symbols.NameOf);

    public List<INamedTypeSymbol> AllTypes => field ??= [.. Units.SelectMany(unit => compilations[unit].SyntaxTrees.SelectMany(tree => TypesIn(unit, tree)))];

    public Unit UnitOf(INamedTypeSymbol type) => Units.First(unit => unit.Name == type.ContainingAssembly.Name);

    public IEnumerable<SemanticModel> GivenModels() => GivenTrees().Select(it => compilations[it.Unit].GetSemanticModel(it.Tree));

    /// <summary>A type in source as its own unit has it. Another unit, with other references, sees a stand-in.</summary>
    public INamedTypeSymbol Original(INamedTypeSymbol type) =>
        type.OriginalDefinition.DeclaringSyntaxReferences is [SyntaxReference first, ..] && type.ContainingAssembly is not ISourceAssemblySymbol
        ? (INamedTypeSymbol)compilations[UnitOf(type)].GetSemanticModel(first.SyntaxTree).GetDeclaredSymbol(first.GetSyntax())!
        : type.OriginalDefinition;

    public SourceType Describe(INamedTypeSymbol type)
    {
        Unit unit = UnitOf(type);
        string file = type.Locations[0].SourceTree is { FilePath: { Length: > 0 } path } ? Words.ShortPath(path) : unit.Name;
        return new SourceType(file, Compiled is not null, new Assumptions(type, unit, FactsOf(unit)).Notes(), Positions.Of(type, Position.Relative));
    }

    /// <summary>A partial struct with no field, in a project whose build adds source. One byte would hardly be its size.</summary>
    public bool AwaitsItsFields(INamedTypeSymbol type) => type.TypeKind == TypeKind.Struct && !Symbols.InstanceFieldsOf(type).Any()
        && Syntax.PartsOf(type).Any(Syntax.IsPartial) && Symbols.Attribute(type, "StructLayout") is null
        && UnitOf(type) is { Project: not null } unit && (unit.MayGetGeneratedSource || !unit.HasAllFiles);

    /// <summary>A part that a project leaves out is no type of its own, if the project has other parts.</summary>
    private INamedTypeSymbol AsItsProjectHasIt(INamedTypeSymbol type) => UnitOf(type).LeftOutOf is Unit project && Syntax.PartsOf(type).Any(Syntax.IsPartial)
        ? compilations[project].Assembly.GetTypeByMetadataName(Symbols.NameOf(type)) ?? type
        : type;

    private static bool IsGiven(Unit unit, SyntaxTree tree) => !Compilations.IsOurs(tree) && unit.Given.ContainsKey(Path.GetFullPath(tree.FilePath));

    private UnitFacts FactsOf(Unit unit) => facts.TryGetValue(unit, out UnitFacts? known) ? known : facts[unit] = new UnitFacts(unit, compilations[unit]);

    private IEnumerable<(Unit Unit, SyntaxTree Tree)> GivenTrees() => Units.Where(unit => unit.Given.Count > 0)
        .SelectMany(unit => compilations[unit].SyntaxTrees.Where(tree => IsGiven(unit, tree)), (unit, tree) => (unit, tree));

    private IEnumerable<INamedTypeSymbol> TypesIn(Unit unit, SyntaxTree tree)
    {
        SemanticModel model = compilations[unit].GetSemanticModel(tree);
        return Syntax.TypesIn(tree).Select(node => model.GetDeclaredSymbol(node)).OfType<INamedTypeSymbol>().Where(type => type.Name != "" && !Compilations.IsOurs(tree));
    }

    private void RefuseIfNothingCanBeRead()
    {
        if (Given.All(type => Flaws.Of(type) is not null))
        {
            IEnumerable<string> inSyntax = Syntax.Errors(GivenTrees().SelectMany(it => it.Tree.GetDiagnostics())).Select(Syntax.Describe);
            List<string> errors = [.. Given.Select(type => Flaws.Of(type)!).Union(inSyntax)];
            if (errors.Count > 0)
            {
                throw new InputException(string.Join('\n', errors.Take(MostErrorsShown)));
            }
        }
    }

    private void NoteTypesLeftOut()
    {
        HashSet<string> declared = [.. Given.Select(type => type.Name)];
        IEnumerable<IGrouping<string, string>> bySymbols = GivenTrees().SelectMany(it => FactsOf(it.Unit).Conditionals.TypesLeftOutOf(it.Tree))
            .Where(it => !declared.Contains(it.Type))
            .GroupBy(it => it.Symbols, it => it.Type);
        Notes.AddRange(bySymbols.Select(types => $"left out {Words.List(types)}, declared only with {types.Key}; --define sets a symbol"));
    }

    private bool IsWorthCompiling(Bodies bodies)
    {
        bool IsNeeded(Unit unit, SyntaxTree tree) => bodies == Bodies.Named || (bodies == Bodies.Listed && IsGiven(unit, tree));
        return Units.Sum(unit => compilations[unit].SyntaxTrees.Where(tree => !IsNeeded(unit, tree)).Sum(tree => (long)tree.Length)) <= MostNeedlessCharacters;
    }

    private void NoteWhatWasNotCompiled(Bodies bodies)
    {
        static bool MayMakeAType(SyntaxNode node) =>
            node is AnonymousFunctionExpressionSyntax or LocalFunctionStatementSyntax or AwaitExpressionSyntax or YieldStatementSyntax or QueryExpressionSyntax;
        if (CompileError is not null)
        {
            Notes.Add(Compiled is null
                ? $"only declarations were read, since the source does not compile as it is: {CompileError}"
                : $"code that does not compile was left out, such as {CompileError}");
        }
        else if (Compiled is null && bodies == Bodies.Listed && GivenTrees().Any(it => it.Tree.GetRoot().DescendantNodes().Any(MayMakeAType)))
        {
            Notes.Add("only declarations were read, so closures and state machines are not listed; name one with --type, or give the project");
        }
    }
}
