// Stops loading: a generic type whose base class or interfaces name an array of that type over its own parameters.
// .NET 8 NativeAOT compiles code for it. .NET 9 NativeAOT cannot compile code for it ahead of time.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64-aot: size 24, Count at 0
//   9.0.23-linux-x64-aot: does not load: TypeLoadException: Could not load type 'Precompiled.ArrayOfItself`1'.
// Publish it with PublishAot for the layout under NativeAOT.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

public class ArrayOfItself<T> : Over<ArrayOfItself<T>[]> { public byte Flag; }

public class Over<T> { public int Count; }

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
        object instance = RuntimeHelpers.GetUninitializedObject(typeof(Over<ArrayOfItself<int>[]>));
        Print("size", Marshal.ReadInt32(instance.GetType().TypeHandle.Value, 4));
        fixed (byte* start = &Unsafe.As<StrongBox<byte>>(instance).Value)
        {
            fixed (void* field = &((Over<ArrayOfItself<int>[]>)instance).Count) Print("Count: offset", (byte*)field - start);
        }
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
