// Can no longer be marshalled: a LayoutKind.Sequential struct that holds a reference.
// .NET 6 marshals it. .NET 7 cannot pass it. For a type in an assembly with DisableRuntimeMarshalling, .NET 6 ignores the attribute, and marshals the type. .NET 7 passes a struct as it lies in memory, and refuses what it cannot pass so.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   6.0.36-linux-x64: size 8, F1 at 0
//   7.0.20-linux-x64: cannot be marshalled: MarshalDirectiveException: Cannot marshal 'parameter #1': Cannot marshal managed types when the runtime marshalling system is disabled.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[assembly: DisableRuntimeMarshalling]

public struct A { public string F1; }

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(A);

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
    static extern unsafe void* memcpy(void* to, void* from, IntPtr count, A value);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        byte[] arrived = new byte[sizeof(A)];
        fixed (byte* to = arrived) memcpy(to, &value, (IntPtr)arrived.Length, value);
        return arrived;
    }
#else
    [DllImport("libc", CallingConvention = CallingConvention.Cdecl)]
    static extern unsafe void* memcpy(void* to, [In, Out] ref A from, IntPtr count);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        memcpy(null, ref value, IntPtr.Zero); // so that the call throws before Marshal.SizeOf can
        byte[] arrived = new byte[Marshal.SizeOf(typeof(A))];
        fixed (byte* to = arrived) memcpy(to, ref value, (IntPtr)arrived.Length);
        return arrived;
    }
#endif

    static unsafe A Filled()
    {
        A value = default;
        value.F1 = "abc";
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
