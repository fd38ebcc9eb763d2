using System;
using System.Collections.Generic;
using System.Diagnostics;
using System.IO;
using System.Linq;
using System.Reflection;
using ClrLayout.Probe;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ClrLayout.Benchmark;

/// <summary>
/// The two yardsticks of the harness's benchmark, each of which prints its seconds. <c>baseline SOURCE ASSEMBLY</c> compiles
/// C# and then makes a dynamic method for each type; <c>limit ASSEMBLY</c> takes that assembly, and makes one for each batch.
/// </summary>
internal static class Program
{
    private const int Batch = 1024;
    private const int FirstType = 0x02000002;

    private static void Main(string[] arguments)
    {
        Stopwatch watch = Stopwatch.StartNew();
        bool isBaseline = arguments[0] == "baseline";
        if (isBaseline)
        {
            Compile(arguments[1], arguments[2]);
        }

        foreach (Type[] types in LoadableTypes(Assembly.LoadFile(arguments[^1]).ManifestModule).Chunk(isBaseline ? 1 : Batch))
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
        string[] references = ["System.Private.CoreLib", "System.Runtime"];
        CSharpCompilation compilation = CSharpCompilation.Create(
            "corpus",
            [CSharpSyntaxTree.ParseText(File.ReadAllText(source))],
            references.Select(name => MetadataReference.CreateFromFile(Path.Combine(framework, $"{name}.dll"))),
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));
        if (compilation.Emit(output) is { Success: false } result)
        {
            throw new InvalidOperationException($"{source} does not compile: {result.Diagnostics.First(it => it.Severity == DiagnosticSeverity.Error)}");
        }
    }

    private static IEnumerable<Type> LoadableTypes(Module module)
    {
        for (int token = FirstType; ; token++)
        {
            Type type;
            try
            {
                type = module.ResolveType(token);
            }
            catch (Exception error) when (error is TypeLoadException or InvalidProgramException)
            {
                continue;
            }
            catch (ArgumentOutOfRangeException)
            {
                yield break;
            }

            if (!type.IsGenericTypeDefinition && !type.IsEnum && !type.Name.StartsWith('<'))
            {
                yield return type;
            }
        }
    }
}
