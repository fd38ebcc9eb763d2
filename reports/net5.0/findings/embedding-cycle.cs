// Mended: on .NET Core 3.1, types that embed each other get marshalled layouts that depend on which of them is loaded first, and a derived class starts where that layout ends.
// .NET 5 has the same offsets, and shows nothing wrong. On .NET Core 3.1, the collector follows bytes 4 to 11, where there is no reference.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   3.1.32-win-x86: size 20, F2 at 0, F3 at 8
//   5.0.17-win-x86: size 20, F2 at 0, F3 at 8
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Sequential)]
public class A { public C F1; }

[StructLayout(LayoutKind.Sequential)]
public class B { public A F2; }

[StructLayout(LayoutKind.Explicit)]
public class C : B { [FieldOffset(0)] public byte F3; }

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
        PrintGcMap();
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

    // CoreCLR's GCDesc lies before the method table: a count, and then a start and a length for each series.
    static void PrintGcMap()
    {
        if (Type.GetType("Mono.RuntimeStructs") != null) return;
        IntPtr table = Subject().TypeHandle.Value;
        int word = IntPtr.Size;
        long count = (Marshal.ReadInt32(table) & 0x01000000) == 0 ? 0 : (long)Marshal.ReadIntPtr(table, -word);
        if (count == 0) Console.WriteLine("the collector follows nothing");
        for (int i = 1; i <= count; i++)
        {
            long start = (long)Marshal.ReadIntPtr(table, -2 * i * word) - word;
            long bytes = (long)Marshal.ReadIntPtr(table, -(2 * i + 1) * word) + Marshal.ReadInt32(table, 4);
            Console.WriteLine($"the collector follows bytes {start} to {start + bytes - 1}");
        }
    }
}
