// Corrupts memory or crashes: on .NET 10 (browser-wasm), a type can be refused, or overflow the stack, if it names an array within another type, and that array's element leads back to it.
// .NET 10 (win-x86) loads it. .NET 10 (browser-wasm) crashes on it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   net10.0-win-x86: size 24, F12 at 0, F13 at 2, F14 at 4, F8 at 8, F11 at 12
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
public class C : E<D>.A9<C>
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

[StructLayout(LayoutKind.Sequential, Size = 11, CharSet = CharSet.Unicode)]
public class E<T> : A8
{
    public E<T> F6;
    public E<T> F7;
    public static nuint S4;
    [StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode)]
    public class A9<U> : A8
    {
        public B F13;
        public T F14;
    }
}

[StructLayout(LayoutKind.Sequential)]
public class A5<T> : E<A>.A9<A5<T>[][]> { public A5<T> F8; }

public struct A6
{
    public System.Collections.Concurrent.ConcurrentDictionary<A6, A6>.AlternateLookup<ReadOnlySpan<nint[]>> F9;
    public short F10;
}

[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode)]
public class A7 : A5<A7>
{
    public A7 F11;
    public static nuint S5;
    public static A6[][] S6;
    public static byte S7;
    [ThreadStatic] public static A7[] S8;
}

[StructLayout(LayoutKind.Sequential)]
public class A8
{
    public short F12;
    public static D S9;
}

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(A7);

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
