// Corrupts memory or crashes: on both .NET 8 and .NET 9, a call converts as many elements of an inline array as its Size has room for, and so reads beyond the last one.
// Nothing changed from .NET 8 to .NET 9. .NET 9 crashes on it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64: the process died (signal: 6 (SIGABRT); Fatal error. System.AccessViolationException: Attempted to read or write protected memory. This is often an indication that other memory is corrupt.); it does not if this type is alone, but does after loading C9843
//   9.0.23-linux-x64: the process died (signal: 6 (SIGABRT); Fatal error. System.AccessViolationException: Attempted to read or write protected memory. This is often an indication that other memory is corrupt.)
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Sequential, Pack = 4)]
public class C9840 : C9826 { public int C0; }

[StructLayout(LayoutKind.Sequential, Pack = 128)]
public class C9825
{
    [MarshalAs(UnmanagedType.U8)] public ulong A0;
    public ushort A1;
}

[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Auto)]
public class C9826 : C9825
{
    [MarshalAs(UnmanagedType.Struct)] public C9825 B0;
    [MarshalAs(UnmanagedType.Struct)] public C9825 B1;
}

[StructLayout(LayoutKind.Sequential)]
public class C9843 : C9840
{
    [MarshalAs(UnmanagedType.SysInt)] public nint D0;
    public C9826 D1;
}

[StructLayout(LayoutKind.Sequential, Pack = 4)]
public class C9838 { public nuint A0; }

[InlineArray(6)]
[StructLayout(LayoutKind.Sequential, Size = 125)]
public struct S9842 { public C9838 A0; }

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject()
    {
        GC.KeepAlive(typeof(C9843));
        return typeof(S9842);
    }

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
    static extern unsafe void* memcpy(void* to, [In, Out] ref S9842 from, IntPtr count);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        memcpy(null, ref value, IntPtr.Zero); // so that the call throws before Marshal.SizeOf can
        byte[] arrived = new byte[Marshal.SizeOf(typeof(S9842))];
        fixed (byte* to = arrived) memcpy(to, ref value, (IntPtr)arrived.Length);
        return arrived;
    }

    static unsafe S9842 Filled()
    {
        S9842 value = default;
        value.A0 = (C9838)RuntimeHelpers.GetUninitializedObject(typeof(C9838));
        value.A0.A0 = 2;
        return value;
    }
}
