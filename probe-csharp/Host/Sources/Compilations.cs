using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Text.RegularExpressions;
using ClrLayout.Host.Reading;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>Gives each unit to Roslyn, with the runtime's real assemblies. Nothing is bound until it is asked for.</summary>
/// <param name="inputs">The assemblies that were given with the sources.</param>
internal sealed partial class Compilations(ImportRequest request, List<string> inputs)
{
    /// <summary>Game engines and maths libraries declare the same names as these do.</summary>
    private static readonly string[] RivalledNamespaces = ["System.Numerics", "System.Runtime.Intrinsics"];

    // Records and init accessors need this class, which came with .NET 5.
    private const string IsExternalInit =
        "namespace System.Runtime.CompilerServices { [CompilerGenerated] static class IsExternalInit { } }";

    private readonly Dictionary<Unit, CSharpCompilation> made = [];
    private readonly Dictionary<string, List<Assembly>> assembliesIn = [];

    private sealed record Assembly(string Name, Version Version, MetadataReference Reference);

    public CSharpCompilation this[Unit unit] => made.TryGetValue(unit, out CSharpCompilation? known) ? known : made[unit] = Make(unit);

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

    private static SyntaxTree Parse(Unit unit, string path, CSharpParseOptions language)
    {
        string text = unit.Given.TryGetValue(path, out SourceFile? given) ? given.Text : File.ReadAllText(path);
        return CSharpSyntaxTree.ParseText(unit.Project is null ? MarkdownFence().Replace(text, "") : text, language, path);
    }

    private static string Generated(Unit unit, CSharpCompilation bare)
    {
        // A name that a missing namespace may well declare is better reported than guessed.
        bool lacksNamespace = unit.AssumedUsings.Count > 0 && bare.SyntaxTrees.SelectMany(Syntax.UsingsIn).Any(directive => IsUnknown(bare, directive));
        IEnumerable<string> assumed = unit.AssumedUsings.Except(lacksNamespace ? RivalledNamespaces : []);
        IEnumerable<string> usings = unit.Usings.Concat(assumed).Distinct()
            .Where(name => name.Contains(' ') || HasNamespace(bare, name))
            .Select(name => $"global using {name};");
        IEnumerable<string> friends = unit.Friends
            .Select(name => $"[assembly: System.Runtime.CompilerServices.InternalsVisibleTo({SymbolDisplay.FormatLiteral(name, quote: true)})]");
        bool lacksInit = bare.GetTypesByMetadataName("System.Runtime.CompilerServices.IsExternalInit").All(type => !bare.IsSymbolAccessibleWithin(type, bare.Assembly));
        return string.Join('\n', usings.Concat(friends).Append(lacksInit ? IsExternalInit : ""));
    }

    private static bool IsUnknown(CSharpCompilation compilation, UsingDirectiveSyntax directive) =>
        directive.Alias is null && compilation.GetSemanticModel(directive.SyntaxTree).GetSymbolInfo(directive.NamespaceOrType).Symbol is null;

    private static bool HasNamespace(Compilation compilation, string name) => name.Replace("global::", "").Split('.').Aggregate(
        (INamespaceSymbol?)compilation.GlobalNamespace, (outer, part) => outer?.GetMembers(part).OfType<INamespaceSymbol>().FirstOrDefault()) is not null;

    /// <summary>The first assembly of each name wins, but that a package's takes the place of an older one of the framework's.</summary>
    private IEnumerable<MetadataReference> References(Unit unit)
    {
        List<Assembly> packaged = [.. unit.Dependencies.SelectMany(place => AssembliesIn(place.Folder)).DistinctBy(it => it.Name)];
        IEnumerable<Assembly> framework = AssembliesIn(request.Target.Framework).Where(it => !packaged.Any(other => other.Name == it.Name && other.Version > it.Version));
        IEnumerable<Assembly> named = request.References.Where(File.Exists).Concat(inputs).SelectMany(AssembliesIn);
        IEnumerable<Assembly> others = request.References.Concat(unit.Uses.Prepend(unit).SelectMany(it => it.References)).SelectMany(AssembliesIn);
        HashSet<string> taken = [.. unit.Uses.Append(unit).Select(it => it.Name)];
        return [.. named.Concat(framework).Concat(others).Concat(packaged).Where(it => taken.Add(it.Name)).Select(it => it.Reference),
            .. unit.Uses.Select(it => this[it].ToMetadataReference())];
    }

    private List<Assembly> AssembliesIn(string place)
    {
        if (!assembliesIn.TryGetValue(place, out List<Assembly>? assemblies))
        {
            assembliesIn[place] = assemblies = [];
            foreach (string path in AssemblySet.FilesIn(place))
            {
                using AssemblyFile? file = AssemblySet.TryOpen(path);
                if (file is not null)
                {
                    // Mapped rather than read: the compiler looks at little of most of them.
                    assemblies.Add(new Assembly(file.Name, file.Version, AssemblyMetadata.CreateFromStream(File.OpenRead(path)).GetReference(filePath: path)));
                }
            }
        }

        return assemblies;
    }

    [GeneratedRegex(@"^ *```[\w#]*[ \r]*$", RegexOptions.Multiline)]
    private static partial Regex MarkdownFence();
}
