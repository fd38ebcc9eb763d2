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
    /// <summary>Errors in declarations hide those in bodies, and taking one member away can break another.</summary>
    private const int MostMendings = 4;

    /// <summary>The assemblies' files, if all could be written, and the first error.</summary>
    /// <param name="mend">Code that does not compile is taken away, as long as no field goes with it.</param>
    public static (List<string>? Files, string? Error) Compile(List<CSharpCompilation> compilations, bool mend, string scratch)
    {
        // Declarations are far quicker to check than bodies.
        IEnumerable<Diagnostic> inDeclarations = compilations.SelectMany(it => Syntax.Errors(it.GetDeclarationDiagnostics())).Where(error => error.Id != Mender.AmbiguousName);
        if (!mend && inDeclarations.FirstOrDefault() is Diagnostic early)
        {
            return (null, Syntax.Describe(early));
        }

        string folder = Scratch.NewFolder(scratch);
        List<string> files = compilations.ConvertAll(compilation => Path.Combine(folder, $"{compilation.AssemblyName}.dll"));
        string? firstError = null;
        foreach ((CSharpCompilation compilation, string file) in compilations.Zip(files))
        {
            (bool isWritten, string? error) = Write(compilation, file, mend);
            if (!isWritten)
            {
                return (null, error);
            }

            firstError ??= error;
        }

        return (files, firstError);
    }

    private static (bool IsWritten, string? Error) Write(CSharpCompilation original, string path, bool mend)
    {
        List<Diagnostic> first = Emit(original, path);
        CSharpCompilation compilation = Mender.WithoutClashingUsings(original, first);
        List<Diagnostic> errors = compilation == original ? first : Emit(compilation, path);
        return errors.Count == 0 ? (true, null) : (mend && EmitMended(compilation, errors, path), Syntax.Describe(errors[0]));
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
