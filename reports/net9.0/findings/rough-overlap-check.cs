// Stops loading: a LayoutKind.Explicit type in which a struct with references overlaps another field.
// .NET 8 NativeAOT checks it ahead of time as if each reference were at the start of its struct. .NET 9 NativeAOT checks it with each reference where it is.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64-aot: size 9, A at 0
//   9.0.23-linux-x64-aot: does not load: TypeLoadException: Could not load type 'Shrunk.HoldsPackedRef' because it contains an object field at offset '1' that is incorrectly aligned or overlapped by a non-object field.
// Publish it with PublishAot for the layout under NativeAOT.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[StructLayout(LayoutKind.Sequential, Pack = 1)]
public ref struct PackedRef
{
    public byte A;
    public ref short B;
}

[StructLayout(LayoutKind.Explicit)]
public ref struct HoldsPackedRef { [FieldOffset(0)] public PackedRef A; }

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
        HoldsPackedRef value = default;
        Print("size", sizeof(HoldsPackedRef));
        Print("A: offset", (byte*)&value.A - (byte*)&value);
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
