// Corrupts memory or crashes: on both .NET 5 and .NET 6, a ByValArray or a SAFEARRAY of LayoutKind.Auto structs makes the runtime read a layout that is not there, so that it dies or answers at random.
// Nothing changed from .NET 5 to .NET 6. .NET 6 crashes on it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   5.0.17-linux-x64: the process died (signal: 11 (SIGSEGV))
//   6.0.36-linux-x64: the process died (signal: 11 (SIGSEGV))
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Explicit)]
public class C448 { [FieldOffset(0)] public byte A0; }

[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Auto)]
public class C451 : C448
{
    [MarshalAs(UnmanagedType.ByValArray, SizeConst = 1)] public DateTimeOffset[] B0;
    [MarshalAs(UnmanagedType.U2)] public ushort B1;
    [MarshalAs(UnmanagedType.I2)] public short B2;
    [MarshalAs(UnmanagedType.U1)] public byte B3;
}

[StructLayout(LayoutKind.Explicit, CharSet = CharSet.Auto)]
public struct S452 { [FieldOffset(0)] [MarshalAs(UnmanagedType.Struct)] public C451 A0; }

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(S452);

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
    static extern unsafe void* memcpy(void* to, [In] ref S452 from, IntPtr count);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        memcpy(null, ref value, IntPtr.Zero); // so that the call throws before Marshal.SizeOf can
        byte[] arrived = new byte[Marshal.SizeOf(typeof(S452))];
        fixed (byte* to = arrived) memcpy(to, ref value, (IntPtr)arrived.Length);
        return arrived;
    }

    static unsafe S452 Filled()
    {
        S452 value = default;
        value.A0 = (C451)RuntimeHelpers.GetUninitializedObject(typeof(C451));
        ((C448)value.A0).A0 = 2;
        value.A0.B0 = (DateTimeOffset[])Array.CreateInstance(typeof(DateTimeOffset), 1);
        value.A0.B1 = 4;
        value.A0.B2 = 5;
        value.A0.B3 = 6;
        return value;
    }
}
