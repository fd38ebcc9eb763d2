#if BROWSER
using System;
using System.Runtime.InteropServices.JavaScript;
using System.Runtime.Versioning;
#elif !NATIVE_AOT
using System;
using System.Runtime.InteropServices;
using System.Threading;
#endif

namespace ClrLayout.Probe;

/// <summary>Answers requests, a line each, until its input ends.</summary>
internal static partial class Program
{
#if BROWSER
    private static void Main()
    {
        // main.mjs calls Serve for each line.
    }

    [JSExport]
    [SupportedOSPlatform("browser")]
    internal static void Serve(string request)
    {
        Loader.FetchFile = path => Convert.FromBase64String(ReadAsBase64(path));
        Requests.Serve(request, Reply);
    }

    [JSImport("reply", "main")]
    [SupportedOSPlatform("browser")]
    private static partial void Reply(string line);

    [JSImport("readAsBase64", "main")]
    [SupportedOSPlatform("browser")]
    private static partial string ReadAsBase64(string path);
#elif NATIVE_AOT
    private static void Main()
    {
        // Each batch has an entry point of its own. With reflection, ilc would compile all that this one leads to as well.
    }
#else
    // The runtime's type loader recurses once for each level of nesting.
    private const int StackBytes = 64 << 20;
    private const nint CurrentProcess = -1;

    private static void Main()
    {
        bool hasServedAll = false;
        Thread worker = new(
            () =>
            {
                Lines.Serve(Requests.Serve);
                hasServedAll = true;
            },
            StackBytes);
        worker.Start();
        worker.Join();
        if (!hasServedAll)
        {
            // The runtime would wait for that thread for ever as it shuts down.
            Console.Error.WriteLine("Stack overflow, for which Wine ended the thread.");
            TerminateProcess(CurrentProcess, 1);
        }
    }

    [DllImport("kernel32")]
    private static extern void TerminateProcess(nint process, uint status);
#endif
}
