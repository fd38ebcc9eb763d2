// Corrupts memory or crashes: on .NET 10, in a LayoutKind.Explicit ref struct, the garbage collector follows only the first element of an inline array that is a ref struct.
// On .NET 10, the collector does not follow the references in bytes 8 to 15.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   net10.0-linux-x64: size 16, F2 at 0
//   net10.0-linux-x64-aot: size 16, F2 at 0
// Publish it with PublishAot for the layout under NativeAOT.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[InlineArray(2)]
public ref struct A { public object F1; }

[StructLayout(LayoutKind.Explicit)]
public ref struct B { [FieldOffset(0)] public A F2; }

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
        Print("F2: offset", (byte*)&value.F2 - (byte*)&value);
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
