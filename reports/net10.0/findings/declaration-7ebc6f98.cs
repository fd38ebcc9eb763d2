// Moves when marshalled: a type that is made of System.IO.Enumeration.FileSystemEntry+FileNameBuffer.
// .NET 9 NativeAOT gives it a size of 720. .NET 10 NativeAOT gives it a size of 464. The two declare System.IO.Enumeration.FileSystemEntry+FileNameBuffer with other fields or attributes.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   9.0.23-linux-x64-aot: size 720, F1 at 0
//   10.0.16-linux-x64-aot: size 464, F1 at 0
// Publish it with PublishAot for the layout under NativeAOT.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

public ref struct A { public System.IO.Enumeration.FileSystemEntry F1; }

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
        PrintCall();
    }

    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static void PrintLayout()
    {
        Print("size", Marshal.SizeOf(typeof(A)));
        Print("F1: offset", Marshal.OffsetOf(typeof(A), "F1"));
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");

    static void PrintCall()
    {
        NativeLibrary.SetDllImportResolver(typeof(Repro).Assembly, new DllImportResolver(FindCLibrary));
        try
        {
            Console.WriteLine($"a call passes [{BitConverter.ToString(Call())}]");
        }
        catch (Exception error)
        {
            Console.WriteLine($"a call throws {error.GetType().Name}: {error.Message}");
        }
    }

    static IntPtr FindCLibrary(string name, System.Reflection.Assembly caller, DllImportSearchPath? path) =>
        RuntimeInformation.IsOSPlatform(OSPlatform.Windows) ? NativeLibrary.Load("msvcrt") : IntPtr.Zero;

    [DllImport("libc", CallingConvention = CallingConvention.Cdecl)]
    static extern unsafe void* memcpy(void* to, [In] ref A from, IntPtr count);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        memcpy(null, ref value, IntPtr.Zero); // so that the call throws before Marshal.SizeOf can
        byte[] arrived = new byte[Marshal.SizeOf(typeof(A))];
        fixed (byte* to = arrived) memcpy(to, ref value, (IntPtr)arrived.Length);
        return arrived;
    }

    static unsafe A Filled()
    {
        A value = default;
        return value;
    }
}
