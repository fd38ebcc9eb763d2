using System;
#if BROWSER
using System.Runtime.InteropServices.JavaScript;
#else
using System.IO;
using System.Text;
using System.Threading;
#endif

namespace ClrLayout.Probe;

/// <summary>Answers requests, a line each, until its input ends. docs/internals.md has the protocol.</summary>
internal static partial class Program
{
#if BROWSER
    private static void Main()
    {
        // main.mjs calls Serve for each line.
    }

    [JSExport]
    [System.Runtime.Versioning.SupportedOSPlatform("browser")]
    internal static void Serve(
        string request,
        [JSMarshalAs<JSType.Function<JSType.String>>] Action<string> reply,
        [JSMarshalAs<JSType.Function<JSType.String, JSType.String>>] Func<string, string> readAsBase64)
    {
        Loader.FetchFile = path => Convert.FromBase64String(readAsBase64(path));
        Requests.Serve(request, reply);
    }
#else
    // The runtime's type loader recurses once for each level of nesting.
    private const int StackBytes = 64 << 20;
    private const int BufferBytes = 1 << 16;

    private static void Main()
    {
        Thread worker = new(ServeStandardInput, StackBytes);
        worker.Start();
        worker.Join();
    }

    private static void ServeStandardInput()
    {
        UTF8Encoding encoding = new(false);
        using StreamReader input = new(Console.OpenStandardInput(), encoding, false, BufferBytes);
        using StreamWriter output = new(Console.OpenStandardOutput(), encoding, BufferBytes) { NewLine = "\n" };
        while (input.ReadLine() is string request)
        {
            Requests.Serve(request, reply =>
            {
                output.WriteLine(reply);
                output.Flush();
            });
        }
    }
#endif
}
