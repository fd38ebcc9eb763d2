// Corrupts memory or crashes: on both .NET 8 and .NET 9, loading a small struct kills the process if it holds a struct that names itself in a generic argument, and that one has not been loaded yet.
// Nothing changed from .NET 8 to .NET 9. .NET 9 crashes on it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   8.0.34-linux-x64: the process died (signal: 11 (SIGSEGV))
//   9.0.23-linux-x64: the process died (signal: 11 (SIGSEGV))
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Sequential, Size = 16, CharSet = CharSet.Auto)]
public struct S3364 { public System.Collections.Immutable.ImmutableArray<byte>.Enumerator A0; }

[StructLayout(LayoutKind.Sequential, Pack = 64, Size = 130, CharSet = CharSet.Unicode)]
public struct S3361 { public System.Net.Http.HttpRequestOptionsKey<S3361> A0; }

[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Auto)]
public struct S3365
{
    public S3361 A0;
    [ThreadStatic] public static S3365 Static0;
    public static S3364 Static1;
}

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject() => typeof(S3365);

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
