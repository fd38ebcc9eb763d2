#if NETCOREAPP
using System;
using System.Collections.Generic;
using System.Reflection;
using System.Runtime.InteropServices;

namespace ClrLayout.Probe.Calling;

/// <summary>A value that has been set within a field.</summary>
/// <param name="offset">Where <c>Marshal.OffsetOf</c> puts it, from the start of the field.</param>
/// <param name="isAlone">No other field has its bytes, so whatever changes in a call comes from this value.</param>
internal readonly struct Mark(long offset, bool isAlone, bool isNumber = false, int reach = 8)
{
    public long Offset { get; } = offset;

    public bool IsAlone { get; } = isAlone;

    /// <summary>It is sure to change a byte. Any other value may change none.</summary>
    public bool IsNumber { get; } = isNumber;

    /// <summary>The change lies within this many of its first bytes.</summary>
    public int Reach { get; } = isNumber ? 1 : reach;
}

/// <summary>Sets the first value within a field, sees which bytes of a call that changes, and clears the value again.</summary>
/// <remarks>Every object on the way is pinned meanwhile, so that an instance outside of the heap can refer to it.</remarks>
internal sealed unsafe class Marker(Handles handles, Func<byte[]> pass)
{
    /// <summary>As a number, a <c>bool</c> or a <c>char</c>, it survives any conversion.</summary>
    public const byte Letter = (byte)'a';

    /// <summary>The types that have been searched for a value in vain. Structs within structs reach one by many paths.</summary>
    private readonly HashSet<Type> searched = [];

    private (Mark Mark, List<int> Changed, byte[] Arrived)? result;

    /// <summary>A struct with extended layout is copied as it lies in memory, with all that it holds.</summary>
    private bool isWithinExtendedLayout;

    /// <summary>Gives nothing if the field has no value that can be set. A marker is used once.</summary>
    public (Mark Mark, List<int> Changed, byte[] Arrived)? TryMark(byte* owner, Slot slot)
    {
        TryMark(owner, slot, new Mark(0, isAlone: true));
        return result;
    }

    private bool TryMark(byte* owner, Slot slot, Mark outer)
    {
        byte* at = owner + slot.Offset;
        Mark mark = new(outer.Offset, outer.IsAlone && slot.IsAlone);
        if (slot.Type is not { IsArray: true } array)
        {
            return !slot.IsComPointer && TryMarkValue(at, slot.Type, mark);
        }

        return mark.IsAlone && slot.ByValArrayLength is int length && TryMarkElement(at, array, length, mark);
    }

    private bool TryMarkValue(byte* at, Type? type, Mark mark)
    {
        if (type is null || type.IsPrimitive || type.IsEnum || type.IsPointer)
        {
            return Set(at, Letter, new Mark(mark.Offset, mark.IsAlone, isNumber: true));
        }

        if (type.IsValueType)
        {
            // These two are converted as a whole, and not every pattern of bits is a value.
            return type == typeof(DateTime) ? Set(at, new DateTime(2001, 2, 3, 4, 5, 6), mark)
                : type == typeof(decimal) ? Set(at, 0.0001m, new Mark(mark.Offset, mark.IsAlone, reach: sizeof(decimal)))
                : Fields.Declared(type).Length == 0 ? Set(at, Letter, new Mark(mark.Offset, mark.IsAlone, reach: 1))
                : TryMarkFields(at, type, mark);
        }

        // Another field over a reference would take the object for one of its own type.
        if (!mark.IsAlone || !Instances.CanMake(type) || Handles.IsHandle(type))
        {
            return false;
        }

        return type == typeof(string) ? SetText(at, mark) : !type.IsAutoLayout && TryMarkObject(at, type, mark);
    }

    /// <summary>Only a type's own fields will do, since <c>Marshal.OffsetOf</c> can be wrong about inherited ones.</summary>
    private bool TryMarkFields(byte* data, Type type, Mark mark)
    {
        if (!searched.Add(type))
        {
            return false;
        }

        bool wasWithin = isWithinExtendedLayout;
        isWithinExtendedLayout |= (type.Attributes & TypeAttributes.LayoutMask) == TypeAttributes.LayoutMask;
        foreach (Slot slot in Array.FindAll(Slot.Of(type), slot => slot.Field.DeclaringType == type))
        {
            long? offset = isWithinExtendedLayout ? slot.Offset : ClaimedOffset(slot);
            if (offset is not null && TryMark(data, slot, new Mark(mark.Offset + offset.Value, mark.IsAlone)))
            {
                return true;
            }
        }

        isWithinExtendedLayout = wasWithin;
        return false;
    }

    public static long? ClaimedOffset(Slot slot)
    {
        try
        {
            return (long)Marshal.OffsetOf(slot.Field.DeclaringType!, slot.Field.Name);
        }
        catch (Exception error) when (MarshalledLayout.IsRefusal(error))
        {
            return null;
        }
    }

    private bool TryMarkObject(byte* at, Type type, Mark mark)
    {
        object instance = Instances.Blank(type);
        fixed (byte* data = &Instances.DataOf(instance))
        {
            using Stored stored = new(at, instance);
            return handles.TryFillFields(data, type) && TryMarkFields(data, type, mark);
        }
    }

    private bool TryMarkElement(byte* at, Type type, int length, Mark mark)
    {
        Type element = type.GetElementType()!;
        Array array = Instances.BlankArray(type, length);
        fixed (byte* pinned = &Instances.DataOf(array))
        {
            using Stored stored = new(at, array);
            byte* first = (byte*)Marshal.UnsafeAddrOfPinnedArrayElement(array, 0);

            // An array's classes are passed as pointers, and not in place.
            bool isInPlace = element.IsValueType || element.IsPointer || element == typeof(string);
            return isInPlace && handles.TryFill(first, element, length) && TryMarkValue(first, element, mark);
        }
    }

    private bool SetText(byte* at, Mark mark)
    {
        string text = new((char)Letter, 1);
        fixed (char* pinned = text)
        {
            byte[] before = pass();
            using Stored stored = new(at, text);
            Compare(before, mark);
            return true;
        }
    }

    private bool Set<T>(byte* at, T value, Mark mark)
        where T : unmanaged
    {
        byte[] before = pass();
        *(T*)at = value;
        Compare(before, mark);
        *(T*)at = default;
        return true;
    }

    private void Compare(byte[] before, Mark mark)
    {
        byte[] after;
        try
        {
            after = pass();
        }
        catch (Exception) when (!mark.IsAlone)
        {
            // A date, an amount or a character lies over the mark, and now has a value that cannot be converted.
            return;
        }

        List<int> changed = [];
        for (int i = 0; i < after.Length; i++)
        {
            if (after[i] != before[i])
            {
                changed.Add(i);
            }
        }

        result = (mark, changed, after);
    }
}
#endif
