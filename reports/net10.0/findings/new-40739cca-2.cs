// Starts loading: a LayoutKind.Sequential class, with interfaces.
// .NET 9 ReadyToRun refuses to load it. .NET 10 ReadyToRun loads it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   9.0.23-linux-x64-r2r: does not load: TypeLoadException: Could not load type 'IB'.
//   10.0.16-linux-x64-r2r: size 24
// Publish it with PublishReadyToRun. With DOTNET_ReadyToRun=0 it then gives the runtime's own layout.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[StructLayout(LayoutKind.Sequential)]
public struct A : IB { }

public interface IB { public static A S1; }

[StructLayout(LayoutKind.Sequential)]
public class C : IB { }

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
        object instance = RuntimeHelpers.GetUninitializedObject(typeof(C));
        Print("size", Marshal.ReadInt32(instance.GetType().TypeHandle.Value, 4));
        fixed (byte* start = &Unsafe.As<StrongBox<byte>>(instance).Value)
        {
        }
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
