using System;
using System.Collections.Generic;
using System.Diagnostics;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using ClrLayout.Probe;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ClrLayout.Benchmark;

/// <summary>
/// The two yardsticks of the harness's benchmark, each of which prints its seconds. <c>baseline SOURCE ASSEMBLY</c> compiles
/// C# and then makes a dynamic method for each type; <c>limit ASSEMBLY</c> takes that assembly, and makes one for each batch.
/// Both read the simple names of the types to measure from standard input.
/// </summary>
internal static class Program
{
    private const int Batch = 1024;

    private static void Main(string[] arguments)
    {
        HashSet<string> names = [.. Console.In.ReadToEnd().Split()];
        Stopwatch watch = Stopwatch.StartNew();
        bool isBaseline = arguments[0] == "baseline";
        if (isBaseline)
        {
            Compile(arguments[1], arguments[2]);
        }

        foreach (Type[] types in LoadableTypes(arguments[^1], names).Chunk(isBaseline ? 1 : Batch))
        {
            Measure(types);
        }

        Console.WriteLine(watch.Elapsed.TotalSeconds);
    }

    /// <summary>A field whose own type does not load spoils the whole method, so the rest are measured apart.</summary>
    private static void Measure(Type[] types)
    {
        try
        {
            Addresses.Read([.. types.SelectMany(type => Fields.Declared(type))], [.. types.Where(type => type.IsValueType)]);
        }
        catch (Exception error) when (error is TypeLoadException or InvalidProgramException)
        {
            if (types.Length > 1)
            {
                Measure(types[..(types.Length / 2)]);
                Measure(types[(types.Length / 2)..]);
            }
        }
    }

    private static void Compile(string source, string output)
    {
        string framework = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        IEnumerable<string> references = Directory.GetFiles(framework, "*.dll");
        CSharpCompilation compilation = CSharpCompilation.Create(
            "corpus",
            [CSharpSyntaxTree.ParseText(File.ReadAllText(source))],
            references.Select(path => MetadataReference.CreateFromFile(path)),
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));
        if (compilation.Emit(output) is { Success: false } result)
        {
            throw new InvalidOperationException($"{source} does not compile: {result.Diagnostics.First(it => it.Severity == DiagnosticSeverity.Error)}");
        }
    }

    private static IEnumerable<Type> LoadableTypes(string assembly, HashSet<string> names)
    {
        using PEReader image = new(File.OpenRead(assembly));
        MetadataReader reader = image.GetMetadataReader();
        Module module = Assembly.LoadFile(assembly).ManifestModule;
        foreach (TypeDefinitionHandle handle in reader.TypeDefinitions.Where(it => names.Contains(reader.GetString(reader.GetTypeDefinition(it).Name))))
        {
            Type type;
            try
            {
                type = module.ResolveType(MetadataTokens.GetToken(handle));
            }
            catch (Exception error) when (error is TypeLoadException or InvalidProgramException or BadImageFormatException or ArgumentException or OutOfMemoryException)
            {
                continue;
            }

            yield return type;
        }
    }
}
