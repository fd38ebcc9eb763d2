// This program does not show the finding: on 9.0.23-linux-x64-r2r, the process died (signal: 6 (SIGABRT); Stack overflow.)
// Corrupts memory or crashes: on .NET 10 ReadyToRun, precompiled code uses a type that the runtime refuses to load, so that a method works only until the JIT compiles it.
// .NET 9 ReadyToRun has the same offsets, and shows nothing wrong. On .NET 10 ReadyToRun, precompiled code uses it, and the runtime refuses to load it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   9.0.23-linux-x64-r2r: size 134217722, F1 at 0, F2 at 134217721
//   10.0.16-linux-x64-r2r: size 134217722, F1 at 0, F2 at 134217721; to the runtime, does not load: TypeLoadException: Could not find or load a type. (0x80131522)
// Publish it with PublishReadyToRun. With DOTNET_ReadyToRun=0 it then gives the runtime's own layout.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[StructLayout(LayoutKind.Sequential, Size = 134217721)]
public struct A { }

public struct B
{
    public A F1;
    public byte F2;
}

static unsafe class Repro
{
    static void Main()
    {
        try
        {
            PrintLayout();
        }
        catch (Exception error)
        {
            Console.WriteLine($"{error.GetType().Name}: {error.Message}");
        }
    }

    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static void PrintLayout()
    {
        B value = default;
        Print("size", sizeof(B));
        Print("F1: offset", (byte*)&value.F1 - (byte*)&value);
        Print("F2: offset", (byte*)&value.F2 - (byte*)&value);
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
