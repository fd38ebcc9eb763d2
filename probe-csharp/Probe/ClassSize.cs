using System;

namespace ClrLayout.Probe;

/// <summary>The bytes that an instance takes, read without allocating one: that would run the type's own code.</summary>
internal static unsafe class ClassSize
{
    public static int Of(Type type) =>
        Identity.IsMono ? RoundUp(MonoClass.InstanceSize(type), MonoClass.AllocationUnit) : InMethodTable(type.TypeHandle);

    /// <summary>The second word of a method table, on CoreCLR and under NativeAOT alike.</summary>
    public static int InMethodTable(RuntimeTypeHandle type) => RoundUp(((int*)type.Value)[1], IntPtr.Size);

    /// <summary>On CoreCLR, the room for a class's or a struct's fields, which is a whole number of pointers.</summary>
    public static int OfFields(Type type) => InMethodTable(type.TypeHandle) - (2 * IntPtr.Size);

    /// <summary>By a mask, since a size of 2 GiB or more is negative here.</summary>
    private static int RoundUp(int size, int unit) => (size + unit - 1) & -unit;
}
