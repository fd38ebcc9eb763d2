// Starts loading: a LayoutKind.Sequential struct.
// .NET 10 refuses to load it. Mono loads it. Only CoreCLR holds it to this rule: a field must lie within the first 128 MiB, an array element can take 65,535 bytes, and a type can have 65,535 fields with those it inherits. An inline array is limited to 128 MiB, or to 1 MiB on .NET 8 and Mono.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   net10.0-linux-x64: does not load: TypeLoadException: Size of field of type 'System.ValueTuple`3' from assembly 'System.Private.CoreLib, Version=10.0.0.0, Culture=neutral, PublicKeyToken=7cec85d7bea7798e' is too large.
//   mono: size 0
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Sequential, Size = 134217711)]
public struct A { }

[StructLayout(LayoutKind.Sequential)]
public struct B<U> { }

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(B<ValueTuple<A, nuint, short>>);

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
