// Corrupts memory or crashes: on .NET 9 ReadyToRun, in a LayoutKind.Explicit class, precompiled code adds the size of the base class to each FieldOffset once, and the runtime adds it twice.
// .NET 8 ReadyToRun puts F2 at offset 16. .NET 9 ReadyToRun puts F2 at offset 8. On .NET 9 ReadyToRun, precompiled code has F2 at 8, and the runtime at 16.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64-r2r: size 40, F1 at 0, F2 at 16
//   9.0.23-linux-x64-r2r: size 40, F1 at 0, F2 at 8; to the runtime, size 40, F1 at 0, F2 at 16
// Publish it with PublishReadyToRun. With DOTNET_ReadyToRun=0 it then gives the runtime's own layout.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[StructLayout(LayoutKind.Explicit, Size = 16)]
public class A { [FieldOffset(0)] public long F1; }

[StructLayout(LayoutKind.Explicit)]
public class B : A { [FieldOffset(0)] public byte F2; }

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
            fixed (void* field = &((A)instance).F1) Print("F1: offset", (byte*)field - start);
            fixed (void* field = &((B)instance).F2) Print("F2: offset", (byte*)field - start);
        }
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
