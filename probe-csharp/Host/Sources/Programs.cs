using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Projects;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ClrLayout.Host.Sources;

/// <summary>Compiles a repro, as the one file of a console project would be.</summary>
internal static class Programs
{
    /// <summary>By the framework's folder. Roslyn keeps what it has read of a reference for as long as that lives.</summary>
    private static readonly Dictionary<string, List<MetadataReference>> Frameworks = [];

    public static CompiledProgram Compile(CompileRequest request)
    {
        string folder = request.Target.Framework;
        if (!Frameworks.TryGetValue(folder, out List<MetadataReference>? references))
        {
            Frameworks[folder] = references = [.. ReferencedAssembly.AllIn(folder).Select(assembly => assembly.Reference)];
        }

        CSharpParseOptions language = new(LanguageVersion.Latest, preprocessorSymbols: TargetFrameworks.Symbols(TargetFrameworks.Of(request.Target)));
        CSharpCompilationOptions options = new(OutputKind.ConsoleApplication, allowUnsafe: true, optimizationLevel: OptimizationLevel.Release, warningLevel: 0);
        CSharpCompilation compilation = CSharpCompilation.Create(request.Name, [CSharpSyntaxTree.ParseText(request.Text, language, $"{request.Name}.cs")], references, options);
        using MemoryStream image = new();
        if (Syntax.Errors(compilation.Emit(image).Diagnostics) is [Diagnostic first, ..])
        {
            return new CompiledProgram(null, Syntax.Describe(first));
        }

        if (request.File is not null)
        {
            File.WriteAllBytes(request.File, image.ToArray());
        }

        return new CompiledProgram(image.ToArray(), null);
    }
}
