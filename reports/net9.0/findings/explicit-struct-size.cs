// Mended: on .NET 8 ReadyToRun, the runtime rounds a LayoutKind.Explicit struct with references up to whole pointers and aligns it to one, and precompiled code does not.
// .NET 8 ReadyToRun gives it a size of 9. .NET 9 ReadyToRun gives it a size of 16. On .NET 8 ReadyToRun, precompiled code gives it 9 bytes, and the runtime 16.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64-r2r: size 9, F1 at 0; to the runtime, size 16, F1 at 0
//   9.0.23-linux-x64-r2r: size 16, F1 at 0
// Publish it with PublishReadyToRun. With DOTNET_ReadyToRun=0 it then gives the runtime's own layout.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[StructLayout(LayoutKind.Explicit, Size = 9)]
public struct A { [FieldOffset(0)] public object F1; }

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
