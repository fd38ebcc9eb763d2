using System;
using System.Reflection;

namespace ClrLayout.Probe;

/// <summary>Mono's record of a class, which it fills in only when it has to.</summary>
internal static unsafe class MonoClass
{
    public const int AllocationUnit = 8;

    private static readonly int InstanceSizeWord = FindInstanceSize();

    /// <summary>Makes Mono lay the type out now, and throw if it refuses.</summary>
    public static void LayOut(Type type)
    {
        for (Type? level = type; level is not null; level = Fields.Parent(level))
        {
            // Listing the fields lays them out, but it is the next question about the class that shows a failure.
            FieldInfo[] fields = Fields.Declared(level);
            _ = level.GetConstructors();
            if (!level.IsValueType && !level.IsArray && (fields.Length == 0 || level.IsExplicitLayout))
            {
                // Some of that waits until the class is needed, as for an array, which runs none of its code.
                _ = Array.CreateInstance(level, 0);
            }
        }
    }

    public static int InstanceSize(Type type) => Words(type)[InstanceSizeWord];

    /// <summary>A type's handle leads to a MonoType, which for a plain class begins with its MonoClass.</summary>
    private static int* Words(Type type) => (int*)((byte*)type.TypeHandle.Value - TypeWithinClass());

    private static long TypeWithinClass()
    {
        byte* handle = (byte*)typeof(Small).TypeHandle.Value;
        return handle - *(byte**)handle;
    }

    /// <summary>The record differs between builds, so the word is found from two classes of known size.</summary>
    private static int FindInstanceSize()
    {
        GC.KeepAlive(new object[] { new Small(), new Large() });
        int header = 2 * IntPtr.Size;
        for (int word = 0; word < 32; word++)
        {
            if (Words(typeof(Small))[word] == header + Small.Bytes && Words(typeof(Large))[word] == header + Large.Bytes)
            {
                return word;
            }
        }

        throw new NotSupportedException("this Mono keeps a class's size in an unknown place");
    }

    private sealed class Small
    {
        public const int Bytes = 8;

        public long First { get; set; }
    }

    private sealed class Large
    {
        public const int Bytes = 24;

        public long First { get; set; }

        public Guid Second { get; set; }
    }
}
