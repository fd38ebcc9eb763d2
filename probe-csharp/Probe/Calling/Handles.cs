#if NETCOREAPP
using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace ClrLayout.Probe.Calling;

/// <summary>Gives every handle within an instance a value, since the runtime will not pass one that is null.</summary>
internal sealed unsafe class Handles
{
    // The runtime asks a handle only for its value, so these can stand in for one of any class.
    public static readonly SafeHandle Safe = new SafeFileHandle((IntPtr)1, ownsHandle: false);
    public static readonly CriticalHandle Critical = new Unowned();

    private readonly Dictionary<Type, Slot[]> slotsWithHandles = [];

    public static bool IsHandle(Type type) => StandInFor(type) is not null;

    /// <summary>Returns false if a handle shares its bytes with another field, which would take it for something else.</summary>
    public bool TryFillFields(byte* data, Type type)
    {
        foreach (Slot slot in SlotsWithHandles(type))
        {
            if (!slot.IsAlone || !TryFill(data + slot.Offset, slot.Type!, InlineArray.LengthOf(type)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The same for <paramref name="count"/> values of a type, one after another.</summary>
    public bool TryFill(byte* at, Type type, int count)
    {
        if (!HasHandle(type))
        {
            return true;
        }

        // What holds a reference is a whole number of pointers long.
        int stride = type.IsValueType ? ClassSize.OfFields(type) : IntPtr.Size;
        for (int i = 0; i < count; i++, at += stride)
        {
            if (!type.IsValueType)
            {
                Instances.Store(at, StandInFor(type));
            }
            else if (!TryFillFields(at, type))
            {
                return false;
            }
        }

        return true;
    }

    private static object? StandInFor(Type type) =>
        typeof(SafeHandle).IsAssignableFrom(type) ? Safe : typeof(CriticalHandle).IsAssignableFrom(type) ? Critical : null;

    private bool HasHandle(Type type) => type.IsValueType ? !type.IsPrimitive && SlotsWithHandles(type).Length > 0 : IsHandle(type);

    private Slot[] SlotsWithHandles(Type type) => slotsWithHandles.TryGetValue(type, out Slot[]? known)
        ? known
        : slotsWithHandles[type] = Array.FindAll(Slot.Of(type), slot => slot.Type is not null && HasHandle(slot.Type));

    private sealed class Unowned() : CriticalHandle((IntPtr)1)
    {
        public override bool IsInvalid => true;

        protected override bool ReleaseHandle() => true;
    }
}
#endif
