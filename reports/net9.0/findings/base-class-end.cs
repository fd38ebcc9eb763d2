// Corrupts memory or crashes: on .NET 9 ReadyToRun, precompiled code and the runtime disagree on where a LayoutKind.Sequential or Explicit base class ends, and so on where the fields of a derived class are.
// .NET 8 ReadyToRun puts F3 at offset 16. .NET 9 ReadyToRun puts F3 at offset 9. On .NET 9 ReadyToRun, precompiled code has F3 at 9, and the runtime at 16.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64-r2r: size 40, F1 at 0, F2 at 8, F3 at 16
//   9.0.23-linux-x64-r2r: size 40, F1 at 0, F2 at 8, F3 at 9; to the runtime, size 40, F1 at 0, F2 at 8, F3 at 16
// Publish it with PublishReadyToRun. With DOTNET_ReadyToRun=0 it then gives the runtime's own layout.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[StructLayout(LayoutKind.Explicit)]
public class A
{
    [FieldOffset(0)] public object F1;
    [FieldOffset(8)] public byte F2;
}

[StructLayout(LayoutKind.Sequential)]
public class B : A { public byte F3; }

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
            fixed (void* field = &((A)instance).F2) Print("F2: offset", (byte*)field - start);
            fixed (void* field = &((B)instance).F3) Print("F3: offset", (byte*)field - start);
        }
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
