using System.Collections.Generic;
using System.IO;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>Gives each unit to Roslyn, with the runtime's real assemblies. Nothing is bound until it is asked for.</summary>
/// <param name="inputs">The assemblies that were given with the sources.</param>
internal sealed class Compilations(ImportRequest request, List<string> inputs)
{
    // Records and init accessors need this class, which came with .NET 5.
    private const string IsExternalInit =
        "namespace System.Runtime.CompilerServices { [CompilerGenerated] static class IsExternalInit { } }";

    private const string DisableRuntimeMarshalling = "System.Runtime.CompilerServices.DisableRuntimeMarshallingAttribute";

    private readonly Dictionary<Unit, CSharpCompilation> made = [];
    private readonly Dictionary<string, List<ReferencedAssembly>> assembliesIn = [];

    private readonly HashSet<ReferencedAssembly> chosen = [];

    public CSharpCompilation this[Unit unit] => made.TryGetValue(unit, out CSharpCompilation? known) ? known : made[unit] = Make(unit);

    /// <summary>Whether the units so far have been given two different assemblies of one name.</summary>
    public bool HaveNamesakes() => chosen.GroupBy(it => it.Name).Any(namesakes => namesakes.DistinctBy(it => it.Id).Count() > 1);

    /// <summary>The tree in which we write what a build would generate.</summary>
    public static bool IsOurs(SyntaxTree tree) => tree.FilePath == "";

    private CSharpCompilation Make(Unit unit)
    {
        CSharpParseOptions language = new CSharpParseOptions(unit.Language, DocumentationMode.None, preprocessorSymbols: unit.Symbols.Where(SyntaxFacts.IsValidIdentifier))
            .WithFeatures([new("FileBasedProgram", "true")]);
        List<SyntaxTree> trees = [.. unit.Files.AsParallel().AsOrdered().Select(path => Parse(unit, path, language))];
        bool hasMain = trees.Any(tree => tree.GetCompilationUnitRoot().Members.OfType<GlobalStatementSyntax>().Any());
        CSharpCompilationOptions options = new(
            hasMain ? OutputKind.ConsoleApplication : OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true, optimizationLevel: OptimizationLevel.Release, warningLevel: 0);
        CSharpCompilation bare = CSharpCompilation.Create(unit.Name, trees, References(unit), options);
        return bare.AddSyntaxTrees(CSharpSyntaxTree.ParseText(Generated(unit, bare), language));
    }

    /// <summary>The path stays as the user wrote it, since the name of a <c>file</c> type has a hash of it.</summary>
    private static SyntaxTree Parse(Unit unit, string path, CSharpParseOptions language)
    {
        SourceFile file = unit.Given.GetValueOrDefault(path) ?? new SourceFile(Words.ShortPath(path), File.ReadAllText(path), InProject: true);
        SyntaxTree tree = CSharpSyntaxTree.ParseText(file.Text, language, file.Path);
        return unit.Project is null ? Snippets.AsCode(tree) : tree;
    }

    private static string Generated(Unit unit, CSharpCompilation bare)
    {
        // A name that a missing namespace may well declare is better reported than guessed.
        bool lacksNamespace = unit.AssumedUsings.Count > 0 && bare.SyntaxTrees.SelectMany(Syntax.UsingsIn).Any(directive => IsUnknown(bare, directive));
        IEnumerable<string> assumed = unit.AssumedUsings.Except(lacksNamespace ? Usings.Rivalled : []);
        IEnumerable<string> usings = unit.Usings.Concat(assumed).Distinct()
            .Where(name => name.Contains(' ') || HasNamespace(bare, name))
            .Select(name => $"global using {name};");

        // Our assemblies are not signed, so each friend is named again without its key.
        IEnumerable<string> declaredFriends = bare.Assembly.GetAttributes().Where(attribute => attribute.AttributeClass?.Name == "InternalsVisibleToAttribute")
            .SelectMany(attribute => attribute.ConstructorArguments).Select(argument => argument.Value).OfType<string>();
        IEnumerable<string> friends = unit.Friends.Concat(declaredFriends).Select(name => name.Split(',')[0].Trim()).Where(name => name != "").Distinct()
            .Select(name => $"[assembly: System.Runtime.CompilerServices.InternalsVisibleTo({SymbolDisplay.FormatLiteral(name, quote: true)})]");
        bool lacksInit = bare.GetTypesByMetadataName("System.Runtime.CompilerServices.IsExternalInit").All(type => !bare.IsSymbolAccessibleWithin(type, bare.Assembly));
        bool lacksAttribute = unit.DisablesRuntimeMarshalling && !Symbols.DisablesRuntimeMarshalling(bare.Assembly);
        string marshalling = lacksAttribute && bare.GetTypeByMetadataName(DisableRuntimeMarshalling) is not null ? $"[assembly: {DisableRuntimeMarshalling}]" : "";
        return string.Join('\n', usings.Concat(friends).Append(marshalling).Append(lacksInit ? IsExternalInit : ""));
    }

    private static bool IsUnknown(CSharpCompilation compilation, UsingDirectiveSyntax directive) =>
        directive.Alias is null && compilation.GetSemanticModel(directive.SyntaxTree).GetSymbolInfo(directive.NamespaceOrType).Symbol is null;

    private static bool HasNamespace(Compilation compilation, string name) => name.Replace("global::", "").Split('.').Aggregate(
        (INamespaceSymbol?)compilation.GlobalNamespace, (outer, part) => outer?.GetMembers(part).OfType<INamespaceSymbol>().FirstOrDefault()) is not null;

    /// <summary>The first assembly of each name wins, but that a package's takes the place of the framework's unless it is older.</summary>
    private IEnumerable<MetadataReference> References(Unit unit)
    {
        List<ReferencedAssembly> packaged = [.. unit.Dependencies.SelectMany(place => AssembliesIn(place.Folder)).DistinctBy(it => it.Name)];
        IEnumerable<ReferencedAssembly> strays = request.Strays.SelectMany(AssembliesIn);
        IEnumerable<ReferencedAssembly> framework = AssembliesIn(request.Target.Framework).Where(it => !packaged.Any(other => other.Name == it.Name && other.Version >= it.Version));
        IEnumerable<ReferencedAssembly> named = request.References.Where(File.Exists).Concat(inputs).SelectMany(AssembliesIn);
        IEnumerable<ReferencedAssembly> others = request.References.Concat(unit.Uses.Prepend(unit).SelectMany(it => it.References)).SelectMany(AssembliesIn);
        HashSet<string> taken = [.. unit.Uses.Append(unit).Select(it => it.Name)];
        List<ReferencedAssembly> assemblies = [.. named.Concat(framework).Concat(others).Concat(packaged).Concat(strays).Where(it => taken.Add(it.Name))];
        chosen.UnionWith(assemblies);
        return [.. assemblies.Select(it => it.Reference), .. unit.Uses.Select(it => this[it].ToMetadataReference())];
    }

    private List<ReferencedAssembly> AssembliesIn(string place) =>
        assembliesIn.TryGetValue(place, out List<ReferencedAssembly>? known) ? known : assembliesIn[place] = [.. ReferencedAssembly.AllIn(place)];
}
