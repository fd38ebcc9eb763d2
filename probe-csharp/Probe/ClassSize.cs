using System;

namespace ClrLayout.Probe;

/// <summary>The bytes that an instance takes, read without allocating one: that would run the type's own code.</summary>
internal static unsafe class ClassSize
{
    public static int Of(Type type) =>
        Identity.IsMono ? RoundUp(MonoClass.InstanceSize(type), MonoClass.AllocationUnit) : RoundUp(BaseSize(type), IntPtr.Size);

    /// <summary>The second word of CoreCLR's method table.</summary>
    private static int BaseSize(Type type) => ((int*)type.TypeHandle.Value)[1];

    /// <summary>By a mask, since a size of 2 GiB or more is negative here.</summary>
    private static int RoundUp(int size, int unit) => (size + unit - 1) & -unit;
}
