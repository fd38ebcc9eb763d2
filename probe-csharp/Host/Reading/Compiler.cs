using System.Collections.Generic;
using System.Globalization;
using System.IO;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Emit;

namespace ClrLayout.Host.Reading;

/// <summary>Compiles loose C# files against a runtime's real assemblies.</summary>
internal static class Compiler
{
    private const int MostErrorsShown = 10;

    // A project's implicit usings, and those that a struct pasted from somewhere is likely to lack.
    private static readonly string[] ImplicitUsings =
    [
        "System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Net.Http", "System.Threading", "System.Threading.Tasks",
        "System.Numerics", "System.Runtime.CompilerServices", "System.Runtime.InteropServices", "System.Runtime.Intrinsics",
    ];

    // Records and init accessors need this class, which came with .NET 5.
    private const string IsExternalInit = "namespace System.Runtime.CompilerServices { [CompilerGenerated] static class IsExternalInit { } }";

    public static string Compile(CompileRequest request)
    {
        CSharpParseOptions language = new(LanguageVersion.Preview, DocumentationMode.None, preprocessorSymbols: request.Symbols);
        List<SyntaxTree> trees = request.Sources.ConvertAll(source => CSharpSyntaxTree.ParseText(source.Text, language, source.Path));
        bool hasMain = trees.Any(tree => tree.GetCompilationUnitRoot().Members.OfType<GlobalStatementSyntax>().Any());
        CSharpCompilationOptions options = new(hasMain ? OutputKind.ConsoleApplication : OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true, optimizationLevel: OptimizationLevel.Release, warningLevel: 0);
        CSharpCompilation bare = CSharpCompilation.Create(Path.GetFileNameWithoutExtension(request.Output), trees, References(request.References), options);
        bool lacksInit = bare.GetTypeByMetadataName("System.Runtime.CompilerServices.IsExternalInit") is null;

        // More usings can also make a name ambiguous, so the code gets a second chance with fewer.
        List<Diagnostic>? fewest = null;
        foreach (int count in (int[])[ImplicitUsings.Length, 7, 0])
        {
            string usings = string.Concat(ImplicitUsings.Take(count).Where(name => HasNamespace(bare, name)).Select(name => $"global using global::{name};"));
            using MemoryStream image = new();
            EmitResult result = bare.AddSyntaxTrees(CSharpSyntaxTree.ParseText(lacksInit ? usings + IsExternalInit : usings, language)).Emit(image);
            if (result.Success)
            {
                File.WriteAllBytes(request.Output, image.ToArray());
                return request.Output;
            }

            List<Diagnostic> errors = [.. result.Diagnostics.Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error)];
            fewest = fewest?.Count <= errors.Count ? fewest : errors;
        }

        throw new InputException(Describe(fewest!, request.Sources[0].Path));
    }

    private static bool HasNamespace(Compilation compilation, string name) => name.Split('.').Aggregate(
        (INamespaceSymbol?)compilation.GlobalNamespace, (outer, part) => outer?.GetMembers(part).OfType<INamespaceSymbol>().FirstOrDefault()) is not null;

    private static List<MetadataReference> References(List<string> places)
    {
        Dictionary<string, MetadataReference> references = [];
        foreach (string path in places.SelectMany(AssemblySet.FilesIn))
        {
            using AssemblyFile? file = AssemblySet.TryOpen(path);
            if (file is not null && !references.ContainsKey(file.Name))
            {
                // Mapped rather than read: the compiler looks at little of most of them.
                references[file.Name] = AssemblyMetadata.CreateFromStream(File.OpenRead(path)).GetReference(filePath: path);
            }
        }

        return [.. references.Values];
    }

    private static string Describe(List<Diagnostic> errors, string firstFile)
    {
        IEnumerable<string> lines = errors.Take(MostErrorsShown).Select(error =>
        {
            FileLinePositionSpan span = error.Location.GetLineSpan();
            string place = string.IsNullOrEmpty(span.Path) ? firstFile : $"{span.Path}:{span.StartLinePosition.Line + 1}:{span.StartLinePosition.Character + 1}";
            return $"{place}: {error.GetMessage(CultureInfo.InvariantCulture)} ({error.Id})";
        });
        return string.Join('\n', errors.Count > MostErrorsShown ? lines.Append($"and {errors.Count - MostErrorsShown} more") : lines);
    }
}
