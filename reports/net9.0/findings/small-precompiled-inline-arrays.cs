// Starts loading: any inline array of more than 1 MiB.
// .NET 8 NativeAOT cannot compile code for it ahead of time. .NET 9 NativeAOT compiles code for it, up to 128 MiB.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64-aot: does not load: TypeLoadException: Array of type 'Shrunk.AutoInlineArrayOfTwoMebibytes' cannot be created because base value type is too large.
//   9.0.23-linux-x64-aot: size 2097152, A at 0
// Publish it with PublishAot for the layout under NativeAOT.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[InlineArray(262144)]
[StructLayout(LayoutKind.Auto)]
public struct AutoInlineArrayOfTwoMebibytes { public long A; }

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
        AutoInlineArrayOfTwoMebibytes value = default;
        Print("size", sizeof(AutoInlineArrayOfTwoMebibytes));
        Print("A: offset", (byte*)&value.A - (byte*)&value);
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
