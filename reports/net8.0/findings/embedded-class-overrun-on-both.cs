// Corrupts memory or crashes: on both .NET 7 and .NET 8, a call copies as many bytes of an embedded LayoutKind.Explicit class as its Size says, although the object ends with its last field.
// Nothing changed from .NET 7 to .NET 8. .NET 8 crashes on it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   7.0.20-linux-x64: ArgumentException: Source array was not long enough. Check the source index, length, and the array's lower bounds. (Parameter 'sourceArray')
//   8.0.34-linux-x64: ArgumentException: Source array was not long enough. Check the source index, length, and the array's lower bounds. (Parameter 'sourceArray')
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Explicit, Size = 40)]
public class C897 { [FieldOffset(0)] [MarshalAs(UnmanagedType.I1)] public byte A0; }

[StructLayout(LayoutKind.Sequential)]
public class C904 { [MarshalAs(UnmanagedType.Struct)] public C897 A0; }

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(C904);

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
    static extern unsafe void* memcpy(void* to, [In, Out, MarshalAs(UnmanagedType.LPStruct)] C904 from, IntPtr count);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        memcpy(null, value, IntPtr.Zero); // so that the call throws before Marshal.SizeOf can
        byte[] arrived = new byte[Marshal.SizeOf(typeof(C904))];
        fixed (byte* to = arrived) memcpy(to, value, (IntPtr)arrived.Length);
        return arrived;
    }

    static unsafe C904 Filled()
    {
        C904 value = (C904)RuntimeHelpers.GetUninitializedObject(typeof(C904));
        value.A0 = (C897)RuntimeHelpers.GetUninitializedObject(typeof(C897));
        value.A0.A0 = 2;
        return value;
    }
}
