// Moves: a LayoutKind.Sequential struct that holds a LayoutKind.Explicit struct that holds a LayoutKind.Sequential struct with Pack that holds a LayoutKind.Auto struct.
// .NET 6 gives it a size of 8. .NET 7 gives it a size of 5.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   6.0.36-win-x86: size 8, F4 at 0
//   7.0.20-win-x86: size 5, F4 at 0
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Auto)]
public struct A { }

[StructLayout(LayoutKind.Sequential, Pack = 1)]
public struct B { public A F1; }

[StructLayout(LayoutKind.Explicit)]
public struct C
{
    [FieldOffset(0)] public B F2;
    [FieldOffset(4)] public byte F3;
}

public struct D { public C F4; }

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
