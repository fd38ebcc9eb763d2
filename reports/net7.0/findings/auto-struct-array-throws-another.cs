// Throws another exception: on .NET 6, a ByValArray or a SAFEARRAY of LayoutKind.Auto structs makes the runtime read a layout that is not there, so that it dies or answers at random.
// .NET 6 refuses it with InvalidProgramException. .NET 7 refuses it with TypeLoadException.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   6.0.36-linux-x64: cannot be marshalled: InvalidProgramException: The metadata is corrupt.
//   7.0.20-linux-x64: cannot be marshalled: TypeLoadException: Could not load type 'C' because it contains an object field at offset 1 that is incorrectly aligned or overlapped by a non-object field.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Auto)]
public struct A { public byte F1; }

[StructLayout(LayoutKind.Explicit, Size = 8)]
public class B { [FieldOffset(0)] public byte F2; }

[StructLayout(LayoutKind.Explicit)]
public class C : B { [FieldOffset(0)] [MarshalAs(UnmanagedType.ByValArray, SizeConst = 1)] public A[] F3; }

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
    static extern unsafe void* memcpy(void* to, [In, MarshalAs(UnmanagedType.LPStruct)] C from, IntPtr count);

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
        ((B)value).F2 = 1;
        value.F3 = (A[])Array.CreateInstance(typeof(A), 1);
        value.F3[0].F1 = 3;
        return value;
    }
}
