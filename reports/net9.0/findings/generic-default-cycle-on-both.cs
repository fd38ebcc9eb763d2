// Corrupts memory or crashes: on both .NET 8 and .NET 9, loading a type overflows the stack if an interface implements a generic static method for a type that leads back to it.
// Nothing changed from .NET 8 to .NET 9. .NET 9 crashes on it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64: the process died (signal: 6 (SIGABRT); Stack overflow.)
//   9.0.23-linux-x64: the process died (signal: 6 (SIGABRT); Stack overflow.)
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

public abstract class C9246 : I9245<C9244, C9244>, I9245<IDisposable, C9244>
{
    public static G9244<C9244, C9244> I9244M0() => throw null;
    public static void I9244M1() => throw null;
    static object I9244<G9244<C9244, C9244>>.I9244M5<TMethod>() => throw null;
    static G9245<G9244<C9244, C9244>, G9244<C9244, C9244>> I9244<G9244<C9244, C9244>>.I9244M8<TMethod>(G9244<C9244, C9244> p1, G9244<C9244, C9244> p2) => throw null;
}

public class G9245<T, U> : C9246, I9245<G9245<T, U>, G9245<T, U>>
{
    public virtual C9245 G9245M0<TMethod>() => throw null;
    public static object G9245M1() => throw null;
    public static G9244<G9245<T, U>, G9245<T, U>> I9244M0() => throw null;
    static Random I9244<G9244<G9245<T, U>, G9245<T, U>>>.I9244M3() => throw null;
    static object I9244<G9244<G9245<T, U>, G9245<T, U>>>.I9244M5<TMethod>() => throw null;
}

public interface I9244<T>
{
    public static abstract T I9244M0();
    public static abstract void I9244M1();
    public sealed Random I9244M2<TMethod>() => throw null;
    public static virtual Random I9244M3() => throw null;
    public static Random I9244M4(string p1, T p2) => throw null;
    public static virtual object I9244M5<TMethod>() where TMethod : T => throw null;
    public static virtual C9247 I9244M6() => throw null;
    public static object I9244M7<TMethod>() => throw null;
    public static abstract G9245<T, T> I9244M8<TMethod>(T p1, T p2) where TMethod : T;
}

public abstract class C9245 : G9245<string, C9245>, I9244<object>
{
    static object I9244<object>.I9244M0() => throw null;
    static void I9244<object>.I9244M1() => throw null;
    static object I9244<object>.I9244M5<TMethod>() => throw null;
    static G9245<object, object> I9244<object>.I9244M8<TMethod>(object p1, object p2) => throw null;
}

public class G9244<T, U> : Random, I9245<G9244<T, U>, C9245>
{
    public virtual Random G9244M0<TMethod>() where TMethod : U => throw null;
    static G9244<C9245, C9245> I9244<G9244<C9245, C9245>>.I9244M0() => throw null;
    public static void I9244M1() => throw null;
    public static Random I9244M3() => throw null;
    static object I9244<G9244<C9245, C9245>>.I9244M5<TMethod>() => throw null;
    public extern G9244();
}

public interface I9245<T, U> : I9244<G9244<U, U>>
{
    public static virtual void I9245M0() => throw null;
    public sealed void I9245M1() => throw null;
    static void I9244<G9244<U, U>>.I9244M1() => throw null;
    static abstract object I9244<G9244<U, U>>.I9244M5<TMethod>();
    static G9245<G9244<U, U>, G9244<U, U>> I9244<G9244<U, U>>.I9244M8<TMethod>(G9244<U, U> p1, G9244<U, U> p2) => throw null;
}

public class C9244 : C9246, I9245<C9244, C9244>
{
    public C9246 C9244F0;
    public C9244 C9244F1;
    public C9245 C9244F2;
    static void I9245<C9244, C9244>.I9245M0() => throw null;
    public static G9244<C9244, C9244> I9244M0() => throw null;
    static void I9244<G9244<C9244, C9244>>.I9244M1() => throw null;
    static object I9244<G9244<C9244, C9244>>.I9244M5<TMethod>() => throw null;
    public static C9247 I9244M6() => throw null;
    static G9245<G9244<C9244, C9244>, G9244<C9244, C9244>> I9244<G9244<C9244, C9244>>.I9244M8<TMethod>(G9244<C9244, C9244> p1, G9244<C9244, C9244> p2) => throw null;
}

public class C9247 : I9245<C9247, C9245>
{
    public virtual C9244 C9247M0(Random p1, int p2) => throw null;
    public static C9247 C9247M1(long p1) => throw null;
    public static void I9245M0() => throw null;
    static G9244<C9245, C9245> I9244<G9244<C9245, C9245>>.I9244M0() => throw null;
    static void I9244<G9244<C9245, C9245>>.I9244M1() => throw null;
    static Random I9244<G9244<C9245, C9245>>.I9244M3() => throw null;
    static object I9244<G9244<C9245, C9245>>.I9244M5<TMethod>() => throw null;
    static G9245<G9244<C9245, C9245>, G9244<C9245, C9245>> I9244<G9244<C9245, C9245>>.I9244M8<TMethod>(G9244<C9245, C9245> p1, G9244<C9245, C9245> p2) => throw null;
}

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(C9247);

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
