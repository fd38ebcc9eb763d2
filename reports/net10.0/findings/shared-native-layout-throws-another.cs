// Throws another exception: on .NET 10, a generic type over a reference type is marshalled as whichever of its instantiations came first.
// .NET 9 refuses it with InvalidProgramException. .NET 10 refuses it with TypeLoadException.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   9.0.23-linux-x64: cannot be marshalled: InvalidProgramException: The metadata is corrupt.
//   10.0.16-linux-x64: cannot be marshalled: TypeLoadException: Cannot marshal field 'F1' of type 'A': Invalid managed/unmanaged type combination (Byte/SByte must be paired with I1 or U1).
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Auto)]
public struct A { [MarshalAs(UnmanagedType.Struct)] public byte F1; }

[StructLayout(LayoutKind.Sequential)]
public class B<V> { }

[StructLayout(LayoutKind.Sequential)]
public class C : B<C> { [MarshalAs(UnmanagedType.ByValArray, SizeConst = 1)] public A[] F2; }

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(C);

    static void Main()
    {
        Console.WriteLine($"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.ProcessArchitecture}");
        try
        {
            Type type = Subject();
            Console.WriteLine($"{type}: size {SizeOf(type)}");
            if (type.IsArray) Console.WriteLine($"stride {SizeOf(type.GetElementType().IsValueType ? type.GetElementType() : typeof(IntPtr))}");
            else PrintFields(type, type);
        }
        catch (Exception error)
        {
            Console.WriteLine($"{error.GetType().Name}: {error.Message}");
        }
        PrintCall();
    }

    static void PrintFields(Type type, Type level)
    {
        if (level.BaseType != null) PrintFields(type, level.BaseType);
        const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        foreach (FieldInfo field in level.GetFields(Own)) Console.WriteLine($"{field.Name}: offset {OffsetOf(type, field)}");
    }

    static long OffsetOf(Type type, FieldInfo field) => (long)Marshal.OffsetOf(type, field.Name);

    static int SizeOf(Type type) => Marshal.SizeOf(type);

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
    static extern unsafe void* memcpy(void* to, [In, Out, MarshalAs(UnmanagedType.LPStruct)] C from, IntPtr count);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        memcpy(null, value, IntPtr.Zero); // so that the call throws before Marshal.SizeOf can
        byte[] arrived = new byte[Marshal.SizeOf(typeof(C))];
        fixed (byte* to = arrived) memcpy(to, value, (IntPtr)arrived.Length);
        return arrived;
    }

    static unsafe C Filled()
    {
        C value = (C)RuntimeHelpers.GetUninitializedObject(typeof(C));
        value.F2 = (A[])Array.CreateInstance(typeof(A), 1);
        value.F2[0].F1 = 2;
        return value;
    }
}
