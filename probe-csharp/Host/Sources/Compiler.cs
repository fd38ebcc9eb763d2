using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ClrLayout.Host.Sources;

/// <summary>Compiles source, which alone gives the closures and state machines, and lets a runtime load the real assembly.</summary>
internal static class Compiler
{
    private const int MostErrorsShown = 10;

    /// <summary>Errors in declarations hide those in bodies, and taking one member away can break another.</summary>
    private const int MostMendings = 4;

    /// <summary>The assemblies' files. If one does not compile there are none, and there is a note.</summary>
    /// <param name="mend">Code that does not compile is taken away, as long as no field goes with it.</param>
    public static List<string>? TryCompile(List<CSharpCompilation> compilations, bool mend, string scratch, List<string> notes)
    {
        // Declarations are far quicker to check than bodies.
        static List<Diagnostic> InDeclarations(Compilation it) => Syntax.Errors(it.GetDeclarationDiagnostics()).FindAll(error => error.Id != Mender.AmbiguousName);
        List<Diagnostic> errors = mend ? [] : compilations.Select(InDeclarations).FirstOrDefault(found => found.Count > 0) ?? [];
        string folder = Directory.CreateDirectory(Path.Combine(scratch, $"{Guid.NewGuid():N}")).FullName;
        List<string> files = compilations.ConvertAll(compilation => Path.Combine(folder, $"{compilation.AssemblyName}.dll"));
        for (int i = 0; i < files.Count && errors.Count == 0; i++)
        {
            errors = Emit(compilations[i], files[i]);
            CSharpCompilation compilation = Mender.WithoutClashingUsings(compilations[i], errors);
            errors = compilation == compilations[i] ? errors : Emit(compilation, files[i]);
            if (errors.Count > 0 && mend && EmitMended(compilation, errors, files[i]))
            {
                notes.Add($"code that does not compile was left out, such as {Syntax.Describe(errors[0])}");
                errors = [];
            }
        }

        if (errors.Count > 0)
        {
            notes.Add($"only declarations were read, since the source does not compile as it is: {Syntax.Describe(errors[0])}");
        }

        return errors.Count == 0 ? files : null;
    }

    public static string Describe(List<Diagnostic> errors)
    {
        IEnumerable<string> lines = errors.Take(MostErrorsShown).Select(Syntax.Describe).Distinct();
        return string.Join('\n', errors.Count > MostErrorsShown ? lines.Append($"and {errors.Count - MostErrorsShown} more") : lines);
    }

    private static List<Diagnostic> Emit(CSharpCompilation compilation, string path)
    {
        using FileStream file = File.Create(path);
        return Syntax.Errors(compilation.Emit(file).Diagnostics);
    }

    private static bool EmitMended(CSharpCompilation original, List<Diagnostic> errors, string path)
    {
        CSharpCompilation mended = original;
        for (int round = 0; round < MostMendings && errors.Count > 0; round++)
        {
            if (Mender.Without(errors, mended) is not CSharpCompilation smaller)
            {
                return false;
            }

            mended = smaller;
            errors = Emit(mended, path);
        }

        return errors.Count == 0 && FieldsIn(original).SequenceEqual(FieldsIn(mended));
    }

    /// <summary>A method's body can be what gives a type a field, by using a primary constructor's parameter.</summary>
    private static IEnumerable<string> FieldsIn(Compilation compilation) => compilation.GetSymbolsWithName(_ => true, SymbolFilter.Type)
        .OfType<INamedTypeSymbol>().SelectMany(Symbols.InstanceFieldsOf).Select(field => $"{field.ContainingType} {field.Name}").Order(StringComparer.Ordinal);
}
