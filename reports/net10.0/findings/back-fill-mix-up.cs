// Corrupts memory or crashes: on .NET 10, filling the gap after a base class, the runtime takes a 1-byte struct for a 2-byte field, and puts that field over another.
// .NET 9 puts F5 at offset 4. .NET 10 puts F5 at offset 0. On .NET 10, the runtime puts F5 at offset 0, over F1.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   9.0.23-linux-x64: size 40, F1 at 0, F2 at 1, F3 at 2, F4 at 16, F5 at 4, F6 at 8
//   10.0.16-linux-x64: size 40, F1 at 0, F2 at 1, F3 at 2, F4 at 16, F5 at 0, F6 at 8
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Sequential)]
public class A
{
    public byte F1;
    public byte F2;
}

[StructLayout(LayoutKind.Sequential)]
public struct B { }

public class C : A
{
    public short F3;
    public B F4;
    public short F5;
    public long F6;
}

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(C);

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
