using System;
using System.Collections.Generic;
using System.Diagnostics;
using System.IO;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ClrLayout.Benchmark;

/// <summary>
/// The yardsticks of the harness's benchmark: <c>YARDSTICK NAMES FILE</c> prints types a second. NAMES is a file with the
/// simple names of the types. FILE is C# for <c>baseline</c>, and otherwise what <c>compile SOURCE ASSEMBLY</c> has made of it.
/// </summary>
internal static class Program
{
    private const int Batch = 1024;

    /// <summary>The assembly is loaded anew until a process has had as many types as a probe has in its life.</summary>
    private const int TypesPerProcess = 120_000;

    private static void Main(string[] arguments)
    {
        if (arguments[0] == "compile")
        {
            File.WriteAllBytes(arguments[2], Compile(arguments[1]));
            return;
        }

        HashSet<string> names = [.. File.ReadAllText(arguments[1]).Split()];
        int rounds = arguments[0] == "fields" && !OperatingSystem.IsBrowser() ? Math.Max(1, TypesPerProcess / names.Count) : 1;
        Stopwatch watch = Stopwatch.StartNew();
        byte[] image = arguments[0] == "baseline" ? Compile(arguments[2]) : File.ReadAllBytes(arguments[2]);
        for (int round = 0; round < rounds; round++)
        {
            foreach (Type[] types in Types.Loadable(image, names).Chunk(arguments[0] == "baseline" ? 1 : Batch))
            {
                if (arguments[0] == "calls")
                {
                    Calls.Prepare(types, watch);
                }
                else
                {
                    Types.Measure(types);
                }
            }
        }

        Console.WriteLine(rounds * names.Count / watch.Elapsed.TotalSeconds);
    }

    private static byte[] Compile(string source)
    {
        string framework = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        IEnumerable<string> references = Directory.GetFiles(framework, "*.dll");
        CSharpCompilation compilation = CSharpCompilation.Create(
            "corpus",
            [CSharpSyntaxTree.ParseText(File.ReadAllText(source))],
            references.Select(path => MetadataReference.CreateFromFile(path)),
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));
        using MemoryStream image = new();
        return compilation.Emit(image) is { Success: false } result
            ? throw new InvalidOperationException($"{source} does not compile: {result.Diagnostics.First(it => it.Severity == DiagnosticSeverity.Error)}")
            : image.ToArray();
    }
}
