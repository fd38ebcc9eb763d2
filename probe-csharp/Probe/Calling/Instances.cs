#if NETCOREAPP
using System;
using System.Runtime.CompilerServices;

namespace ClrLayout.Probe.Calling;

/// <summary>Objects and structs as plain memory.</summary>
internal static unsafe class Instances
{
    public static bool CanMake(Type type) => !type.IsAbstract && !IsOfCom(type);

    /// <summary>No constructor runs, and no finalizer will.</summary>
    public static object Blank(Type type)
    {
        object instance = RuntimeHelpers.GetUninitializedObject(type);
        GC.SuppressFinalize(instance);
        return instance;
    }

    public static Array BlankArray(Type type, int length)
    {
        int[] lengths = new int[type.GetArrayRank()];
        Array.Fill(lengths, 1);
        lengths[^1] = length;
        return Array.CreateInstance(type.GetElementType()!, lengths);
    }

    public static ref byte DataOf(object instance) => ref Unsafe.As<Addresses.StandIn>(instance).FirstByte;

    public static void Store(byte* at, object? value) => Unsafe.AsRef<object?>(at) = value;

#if NET9_0_OR_GREATER
    public static int SizeOf(Type structType) => RuntimeHelpers.SizeOf(structType.TypeHandle);
#else
    public static int SizeOf(Type structType) => Addresses.Read([], [structType])[0];
#endif

    private static bool IsOfCom(Type? type) => type is not null && (type.IsImport || IsOfCom(type.BaseType));
}
#endif
