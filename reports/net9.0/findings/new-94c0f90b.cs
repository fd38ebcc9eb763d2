// Throws another exception: a LayoutKind.Auto class.
// .NET 8 NativeAOT refuses it with NotSupportedException. .NET 9 NativeAOT refuses it with ArgumentException.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64-aot: cannot be marshalled: NotSupportedException: 'Textbook.Nothing' is missing structure marshalling data. This can happen for code that is not compatible with AOT. Inspect and fix AOT related warnings that were generated when the app was published. For more information see https://aka.ms/nativeaot-compatibility
//   9.0.23-linux-x64-aot: cannot be marshalled: ArgumentException: Type 'Textbook.Nothing' cannot be marshaled as an unmanaged structure; no meaningful size or offset can be computed. (Parameter 'structureTypeHandle')
// Publish it with PublishAot for the layout under NativeAOT.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

public class Nothing { }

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
        Print("size", Marshal.SizeOf(typeof(Nothing)));
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
