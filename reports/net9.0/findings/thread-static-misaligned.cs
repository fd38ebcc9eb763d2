// Corrupts memory or crashes: on .NET 9, a thread-static long, double or pointer can lie at an address that is 4 modulo 8, depending on the classes that were touched before.
// .NET 8 has the same offsets, and shows nothing wrong. On .NET 9, the runtime puts the static field S4 at an address that is 4 modulo 8.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64: size 1
//   9.0.23-linux-x64: size 1
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Sequential)]
public struct A { [ThreadStatic] public static int S1; }

[StructLayout(LayoutKind.Sequential)]
public struct B { [ThreadStatic] public static byte S2; }

[StructLayout(LayoutKind.Sequential)]
public struct C { [ThreadStatic] public static int S3; }

[StructLayout(LayoutKind.Sequential)]
public struct D { [ThreadStatic] public static long S4; }

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject()
    {
        GC.KeepAlive(typeof(A));
        GC.KeepAlive(typeof(B));
        GC.KeepAlive(typeof(C));
        return typeof(D);
    }

    static void Main()
    {
        PrintStatics();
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
    }

    static void PrintFields(Type type, Type level)
    {
        if (level.BaseType != null) PrintFields(type, level.BaseType);
        const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        foreach (FieldInfo field in level.GetFields(Own)) Console.WriteLine($"{field.Name}: offset {OffsetOf(type, field)}");
    }

    // ldflda only adds, so a boxed int stands in for an instance: its value is the first byte of field data.
    static long OffsetOf(Type type, FieldInfo field)
    {
        DynamicMethod method = new DynamicMethod("OffsetOf", typeof(long), new[] { typeof(object) }, typeof(Repro).Module, true);
        ILGenerator il = method.GetILGenerator();
        il.Emit(OpCodes.Ldarg_0);
        if (type.IsValueType) il.Emit(OpCodes.Unbox, typeof(int));
        il.Emit(OpCodes.Ldflda, field);
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Unbox, typeof(int));
        il.Emit(OpCodes.Sub);
        il.Emit(OpCodes.Conv_I8);
        il.Emit(OpCodes.Ret);
        return Convert.ToInt64(method.Invoke(null, new object[] { 0 }));
    }

    // For a class, the bytes allocated: the second word of CoreCLR's method table.
    static string SizeOf(Type type)
    {
        if (!type.IsValueType) return Type.GetType("Mono.RuntimeStructs") == null ? $"{Marshal.ReadInt32(type.TypeHandle.Value, 4)}" : "not shown on Mono";
        DynamicMethod method = new DynamicMethod("SizeOf", typeof(int), Type.EmptyTypes, typeof(Repro).Module, true);
        ILGenerator il = method.GetILGenerator();
        il.Emit(OpCodes.Sizeof, type);
        il.Emit(OpCodes.Ret);
        return $"{method.Invoke(null, null)}";
    }

    // Where a thread-static field lies can depend on the classes that were touched before it.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static void PrintStatics()
    {
        AddressOf(ref A.S1);
        AddressOf(ref B.S2);
        AddressOf(ref C.S3);
        AddressOf(ref D.S4);
        Console.WriteLine($"D.S4 is misaligned by {AddressOf(ref D.S4) % 8}");
    }

    static unsafe long AddressOf<T>(ref T field) => (long)(ulong)Unsafe.AsPointer(ref field);

    static long Overlap<T, U>(ref T one, ref U other) => Math.Max(
        0, Math.Min(AddressOf(ref one) + Unsafe.SizeOf<T>(), AddressOf(ref other) + Unsafe.SizeOf<U>()) - Math.Max(AddressOf(ref one), AddressOf(ref other)));
}
