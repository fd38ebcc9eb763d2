// Moves when marshalled: a LayoutKind.Auto struct.
// .NET 8 NativeAOT has Marshal.SizeOf give 1. .NET 9 NativeAOT has Marshal.SizeOf or OffsetOf throw. For a type with a field that cannot be marshalled, .NET 8 NativeAOT gives it a marshalled layout all the same, in which that field is as it is in memory. .NET 9 NativeAOT throws an ArgumentException or a NotSupportedException.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64-aot: cannot be marshalled: MarshalDirectiveException: Method '[the input]<Imports>75.ByReference(EmptyAuto&,native int,native int,native int,native int)' requires marshalling that is not yet supported by this compiler.
//   9.0.23-linux-x64-aot: cannot be marshalled: MarshalDirectiveException: Method '[the input]<Imports>75.ByReference(EmptyAuto&,native int,native int,native int,native int)' requires marshalling that is not yet supported by this compiler.
// Publish it with PublishAot for the layout under NativeAOT.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[StructLayout(LayoutKind.Auto)]
public struct EmptyAuto { }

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
        Print("size", Marshal.SizeOf(typeof(EmptyAuto)));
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
    static extern unsafe void* memcpy(void* to, [In, Out] ref EmptyAuto from, IntPtr count);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        memcpy(null, ref value, IntPtr.Zero); // so that the call throws before Marshal.SizeOf can
        byte[] arrived = new byte[Marshal.SizeOf(typeof(EmptyAuto))];
        fixed (byte* to = arrived) memcpy(to, ref value, (IntPtr)arrived.Length);
        return arrived;
    }

    static unsafe EmptyAuto Filled()
    {
        EmptyAuto value = default;
        return value;
    }
}
