// Corrupts memory or crashes: on .NET 10 (browser-wasm), a type can be refused, or overflow the stack, if it names an array within another type, and that array's element leads back to it.
// .NET 10 (win-x86) loads it. .NET 10 (browser-wasm) crashes on it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   net10.0-win-x86: size 24, F10 at 0, F11 at 2, F12 at 4, F6 at 8, F9 at 12
//   net10.0-browser-wasm: the process died (exit status: 1; wasm://wasm/00b7313a:1)
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Sequential)]
public class A
{
    public A F1;
    public static A S1;
    public static A[][,][,] S2;
    public static A S3;
}

public enum B : sbyte { }

[StructLayout(LayoutKind.Sequential)]
public class C : A8<D, C>
{
    public C F2;
    public D F3;
}

[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode)]
public class D : C
{
    public D F4;
    public D[] F5;
}

[StructLayout(LayoutKind.Sequential)]
public class E<T> : A8<A, E<T>[][]> { public E<T> F6; }

public struct A5
{
    public System.Collections.Concurrent.ConcurrentDictionary<A5, A5>.AlternateLookup<ReadOnlySpan<nint[]>> F7;
    public short F8;
}

[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode)]
public class A6 : E<A6>
{
    public A6 F9;
    public static nuint S4;
    public static A5[][] S5;
    public static byte S6;
    [ThreadStatic] public static A6[] S7;
}

[StructLayout(LayoutKind.Sequential)]
public class A7
{
    public short F10;
    public static D S8;
}

[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode)]
public class A8<T, U> : A7
{
    public B F11;
    public T F12;
}

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(A6);

    static void Main()
    {
        Console.WriteLine($"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.ProcessArchitecture}");
        try
        {
            Type type = Subject();
            Console.WriteLine($"{type}: size {SizeOf(type)}");
            PrintFields(type, type);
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
}
