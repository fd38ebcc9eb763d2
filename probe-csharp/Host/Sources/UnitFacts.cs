using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>What is worked out once for a unit, for the assumptions about each of its types.</summary>
internal sealed partial class UnitFacts(Unit unit, Compilation compilation)
{
    public Conditionals Conditionals { get; } = new(compilation);

    /// <summary>Those that the user wrote.</summary>
    public List<UsingDirectiveSyntax> GlobalUsings => field ??=
        [.. compilation.SyntaxTrees.Where(tree => !Compilations.IsOurs(tree)).SelectMany(Syntax.UsingsIn).Where(directive => directive.GlobalKeyword != default)];

    /// <summary>For files that are in no project, the others beside them, by the names of the types that those seem to declare.</summary>
    public ILookup<string, string> UnreadFilesByType => field ??= UnreadFiles()
        .SelectMany(file => TypeDeclaration().Matches(File.ReadAllText(file)), (file, match) => (Type: match.Groups[1].Value, File: Path.GetFileName(file)))
        .ToLookup(it => it.Type, it => it.File);

    private IEnumerable<string> UnreadFiles() => unit is { Project: null, LeftOutOf: null, HasAllFiles: false }
        ? unit.Given.Where(file => file.Value.InProject).Select(file => Path.GetDirectoryName(file.Key)!).Distinct()
            .SelectMany(folder => Directory.EnumerateFiles(folder, "*.cs", ProjectFinder.AnyCase).Order()).Except(unit.Files).Where(Unit.CanRead)
        : [];

    [GeneratedRegex(@"\b(?:struct|class|enum|interface|record)\s+(?!struct\b|class\b)(\w+)")]
    private static partial Regex TypeDeclaration();
}
