// Corrupts memory or crashes: on both .NET 10 and .NET 11, loading a type overflows the stack if an interface implements a generic static method for a type that leads back to it.
// Nothing changed from .NET 10 to .NET 11. .NET 11 crashes on it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   10.0.15-linux-x64: the process died (signal: 6 (SIGABRT); Stack overflow.)
//   11.0.0-linux-x64: the process died (signal: 6 (SIGABRT); Stack overflow.)
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

public interface I49404<T>
{
    public static abstract T I49404M0();
    public static abstract T I49404M1<TMethod>(T p1) where TMethod : T;
}

public class G49405<T, U> : EventArgs, I49405<G49405<T, U>, C49406> where U : T
{
    public void G49405M0<TMethod>() where TMethod : T => throw null;
    static void I49405<G49405<T, U>, C49406>.I49405M0() => throw null;
    static void I49405<G49405<T, U>, C49406>.I49405M1() => throw null;
    static void I49405<G49405<T, U>, C49406>.I49405M3(C49406 p1, G49405<T, U> p2) => throw null;
    static void I49405<G49405<T, U>, C49406>.I49405M4(C49406 p1) => throw null;
    static void I49405<G49405<T, U>, C49406>.I49405M5() => throw null;
    static G49405<C49406, C49406> I49404<G49405<C49406, C49406>>.I49404M0() => throw null;
    public extern G49405();
}

public interface I49405<T, U> : I49404<G49405<U, U>>
{
    public static virtual void I49405M0() => throw null;
    public static abstract void I49405M1();
    public static virtual object I49405M2() => throw null;
    public static abstract void I49405M3(U p1, T p2);
    public static virtual void I49405M4(U p1) => throw null;
    public static abstract void I49405M5();
    static G49405<U, U> I49404<G49405<U, U>>.I49404M1<TMethod>(G49405<U, U> p1) => throw null;
}

public abstract class C49407 : G49404<C49407>, I49405<EventArgs, C49407>
{
    public C49404 C49407F0;
    public I49405<C49404, C49407> C49407F1;
    static void I49405<EventArgs, C49407>.I49405M0() => throw null;
    public static void I49405M1() => throw null;
    public static void I49405M3(C49407 p1, EventArgs p2) => throw null;
    static void I49405<EventArgs, C49407>.I49405M5() => throw null;
    public static G49405<C49407, C49407> I49404M0() => throw null;
}

public class C49406 : C49404, I49405<int, C49406>
{
    public I49405<C49406, C49406> C49406F0;
    public virtual C49407 C49406M0<TMethod>(EventArgs p1, string p2) where TMethod : EventArgs => throw null;
    public virtual int C49406M1() => throw null;
    static void I49405<int, C49406>.I49405M1() => throw null;
    static void I49405<int, C49406>.I49405M3(C49406 p1, int p2) => throw null;
    static void I49405<int, C49406>.I49405M5() => throw null;
    static G49405<C49406, C49406> I49404<G49405<C49406, C49406>>.I49404M0() => throw null;
    static G49405<C49406, C49406> I49404<G49405<C49406, C49406>>.I49404M1<TMethod>(G49405<C49406, C49406> p1) => throw null;
}

public class C49404 : I49404<C49405>, I49405<C49406, C49406>
{
    public I49405<int, C49404> C49404F0;
    public C49405 C49404F1;
    static C49405 I49404<C49405>.I49404M0() => throw null;
    static G49405<C49406, C49406> I49404<G49405<C49406, C49406>>.I49404M0() => throw null;
    static C49405 I49404<C49405>.I49404M1<TMethod>(C49405 p1) => throw null;
    static G49405<C49406, C49406> I49404<G49405<C49406, C49406>>.I49404M1<TMethod>(G49405<C49406, C49406> p1) => throw null;
    static void I49405<C49406, C49406>.I49405M1() => throw null;
    static void I49405<C49406, C49406>.I49405M3(C49406 p1, C49406 p2) => throw null;
    static void I49405<C49406, C49406>.I49405M5() => throw null;
}

public abstract class C49405 : C49404, I49405<C49404, C49405>
{
    public C49405 C49405F0;
    public G49404<C49405> C49405F1;
    public virtual EventArgs C49405M0() => throw null;
    public abstract EventArgs C49405M1();
    public abstract EventArgs C49405M2();
    public virtual void C49405M3() => throw null;
    public virtual object C49405M4(object p1) => throw null;
    public abstract void C49405M5(long p1, EventArgs p2);
    public abstract EventArgs C49405M6();
    public virtual object C49405M7() => throw null;
    public virtual void C49405M8(int p1) => throw null;
    static void I49405<C49404, C49405>.I49405M0() => throw null;
    static void I49405<C49404, C49405>.I49405M1() => throw null;
    static object I49405<C49404, C49405>.I49405M2() => throw null;
    public static void I49405M3(C49405 p1, C49404 p2) => throw null;
    public static void I49405M4(C49405 p1) => throw null;
    public static void I49405M5() => throw null;
    public static G49405<C49405, C49405> I49404M0() => throw null;
}

public class G49404<T> : I49404<C49407>
{
    public virtual object G49404M0() => throw null;
    public static C49407 I49404M0() => throw null;
    static C49407 I49404<C49407>.I49404M1<TMethod>(C49407 p1) => throw null;
}

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(G49404<C49405>);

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
