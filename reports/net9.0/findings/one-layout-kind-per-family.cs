// Starts loading: a LayoutKind.Sequential class whose base class is LayoutKind.Explicit, or the other way round.
// .NET 8 NativeAOT cannot compile code for it ahead of time. .NET 9 NativeAOT compiles code for it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64-aot: does not load: TypeLoadException: Could not load type 'Shrunk.BeyondItsSize' because the format is invalid.
//   9.0.23-linux-x64-aot: size 24, A at 0
// Publish it with PublishAot for the layout under NativeAOT.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[StructLayout(LayoutKind.Sequential)]
public class EmptyWithLayout { }

[StructLayout(LayoutKind.Explicit)]
public class BeyondItsSize : EmptyWithLayout { [FieldOffset(0)] public byte A; }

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
        object instance = RuntimeHelpers.GetUninitializedObject(typeof(BeyondItsSize));
        Print("size", Marshal.ReadInt32(instance.GetType().TypeHandle.Value, 4));
        fixed (byte* start = &Unsafe.As<StrongBox<byte>>(instance).Value)
        {
            fixed (void* field = &((BeyondItsSize)instance).A) Print("A: offset", (byte*)field - start);
        }
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
