// Corrupts memory or crashes: on .NET 10, in a class of only references, the garbage collector takes the room of a base class that has a Size and no fields for references too.
// On .NET 10, the collector follows bytes 0 to 7, where there is no reference.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   net10.0-linux-x64: size 32, F1 at 8
//   net10.0-linux-x64-aot: size 32, F1 at 8
// Publish it with PublishAot for the layout under NativeAOT.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[StructLayout(LayoutKind.Sequential, Size = 1)]
public class A { }

[StructLayout(LayoutKind.Sequential)]
public class B : A { public object F1; }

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
        object instance = RuntimeHelpers.GetUninitializedObject(typeof(B));
        Print("size", Marshal.ReadInt32(instance.GetType().TypeHandle.Value, 4));
        fixed (byte* start = &Unsafe.As<StrongBox<byte>>(instance).Value)
        {
            fixed (void* field = &((B)instance).F1) Print("F1: offset", (byte*)field - start);
        }
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
