using System;
using System.Collections.Generic;
using System.Diagnostics;
using System.IO;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ClrLayout.Benchmark;

/// <summary>
/// The yardsticks of the harness's benchmark: <c>YARDSTICK NAMES FILE</c> prints types a second. NAMES is a file with a line of
/// the types' simple names, and one of those that a call converts. FILE is C# for <c>baseline</c>, and otherwise what <c>compile SOURCE ASSEMBLY</c> has made of it.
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

        (string yardstick, string file) = (arguments[0], arguments[2]);
        HashSet<string>[] lists = [.. File.ReadAllText(arguments[1]).Split('\n').Select(line => line.Split().ToHashSet())];
        (HashSet<string> names, HashSet<string> converted) = (lists[0], lists[1]);
        Stopwatch watch = Stopwatch.StartNew();
        byte[] image = yardstick == "baseline" ? Compile(file) : File.ReadAllBytes(file);
        int[] tokens = Types.Named(image, names);
        int rounds = yardstick == "fields" && !OperatingSystem.IsBrowser() ? TypesPerProcess / tokens.Length : 1;
        for (int round = 0; round < rounds; round++)
        {
            foreach (Type[] types in Types.Loadable(image, tokens).Chunk(yardstick == "baseline" ? 1 : Batch))
            {
                if (yardstick == "calls")
                {
                    Calls.Prepare(types, converted, watch);
                }
                else
                {
                    Types.Measure(types);
                }
            }
        }

        Console.WriteLine(rounds * tokens.Length / watch.Elapsed.TotalSeconds);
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
