// This program does not show the finding: it prints the same on both sides
// Corrupts memory or crashes: on .NET 9 ReadyToRun, precompiled code uses a type that the runtime refuses to load, so that a method works only until the JIT compiles it.
// .NET 8 ReadyToRun has the same offsets, and shows nothing wrong. On .NET 9 ReadyToRun, precompiled code uses it, and the runtime refuses to load it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64-r2r: size 1, F2 at 0
//   9.0.23-linux-x64-r2r: size 1, F2 at 0; to the runtime, does not load: TypeLoadException: Size of field of type 'A' is too large.
// Publish it with PublishReadyToRun. With DOTNET_ReadyToRun=0 it then gives the runtime's own layout.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[InlineArray(134217722)]
public struct A
{
    public byte F1;
    [StructLayout(LayoutKind.Sequential)]
    public struct B { }
}

public struct C { public A.B F2; }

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
        C value = default;
        Print("size", sizeof(C));
        Print("F2: offset", (byte*)&value.F2 - (byte*)&value);
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
