// Mended: on .NET 10 ReadyToRun, precompiled code trusts its own layout of a Nullable<T>, even where T holds a Vector<T>, which is wider at run time.
// .NET 10 ReadyToRun gives it a size of 24. .NET 11 ReadyToRun gives it a size of 40. On .NET 10 ReadyToRun, precompiled code gives it 24 bytes, and the runtime 40.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   10.0.15-linux-x64-r2r: size 24, F1 at 0; to the runtime, size 40, F1 at 0
//   11.0.0-linux-x64-r2r: size 40, F1 at 0
// Publish it with PublishReadyToRun. With DOTNET_ReadyToRun=0 it then gives the runtime's own layout.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

public struct A { public System.Numerics.Vector<int>? F1; }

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
        A value = default;
        Print("size", sizeof(A));
        Print("F1: offset", (byte*)&value.F1 - (byte*)&value);
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
