// This program does not show the finding: on 7.0.20-linux-x64 it prints: D: size 24; F4: offset 0; F5: offset 16; TypeLoadException
// Throws another exception: on .NET 6, a call throws if the JIT happens to look at a pointer or a reference whose target does not load.
// .NET 6 refuses it with TypeLoadException. .NET 7 refuses it with MarshalDirectiveException.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   6.0.36-linux-x64: cannot be marshalled: TypeLoadException: Could not load type 'A' because it contains an object field at offset 1 that is incorrectly aligned or overlapped by a non-object field.
//   7.0.20-linux-x64: cannot be marshalled: MarshalDirectiveException: Cannot marshal 'parameter #1': Cannot marshal managed types when the runtime marshalling system is disabled.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[assembly: DisableRuntimeMarshalling]

[StructLayout(LayoutKind.Explicit)]
public struct A { [FieldOffset(1)] public object F1; }

public struct B { [MarshalAs(UnmanagedType.ByValArray, SizeConst = 2)] public long[] F2; }

public unsafe struct C { public A* F3; }

public struct D
{
    public B F4;
    public C F5;
}

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(D);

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

#if NET7_0_OR_GREATER
    // The struct is passed by value, as it lies in memory. memcpy cannot read it there, so it gets its address too.
    [DllImport("libc", CallingConvention = CallingConvention.Cdecl)]
    static extern unsafe void* memcpy(void* to, void* from, IntPtr count, D value);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        byte[] arrived = new byte[sizeof(D)];
        fixed (byte* to = arrived) memcpy(to, &value, (IntPtr)arrived.Length, value);
        return arrived;
    }
#else
    [DllImport("libc", CallingConvention = CallingConvention.Cdecl)]
    static extern unsafe void* memcpy(void* to, [In, Out] ref D from, IntPtr count);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        memcpy(null, ref value, IntPtr.Zero); // so that the call throws before Marshal.SizeOf can
        byte[] arrived = new byte[Marshal.SizeOf(typeof(D))];
        fixed (byte* to = arrived) memcpy(to, ref value, (IntPtr)arrived.Length);
        return arrived;
    }
#endif

    static unsafe D Filled()
    {
        D value = default;
        value.F4.F2 = (long[])Array.CreateInstance(typeof(long), 2);
        value.F4.F2[0] = 2;
        value.F4.F2[1] = 3;
        value.F5.F3 = (A*)4;
        return value;
    }
}

#if !NET7_0_OR_GREATER
namespace System.Runtime.CompilerServices
{
    [CompilerGenerated]
    sealed class DisableRuntimeMarshallingAttribute : Attribute { }
}
#endif
