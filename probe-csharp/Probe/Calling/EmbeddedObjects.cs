#if NETCOREAPP
using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;

namespace ClrLayout.Probe.Calling;

/// <summary>Makes a call with each embedded object and array set in turn, at any depth.</summary>
/// <remarks>A runtime can come upon what it refuses in one of those only as it converts it.</remarks>
internal sealed unsafe class EmbeddedObjects(Handles handles, Action pass)
{
    /// <summary>A runtime refuses more within an array's elements, so there a type is tried again.</summary>
    private readonly HashSet<(Type Type, bool IsInArray)> visited = [];

    /// <summary>Returns false if one of them cannot be set.</summary>
    /// <param name="isAlone">No field lies over this value. One that did would take an object for one of its own type.</param>
    public bool TryPassEach(byte* data, Type type, bool isAlone = true, bool isInArray = false) =>
        !visited.Add((type, isInArray)) || Array.TrueForAll(Slot.Of(type), slot => TryPass(data + slot.Offset, slot, isAlone && slot.IsAlone, isInArray));

    private bool TryPass(byte* at, Slot slot, bool isAlone, bool isInArray)
    {
        if (slot.Type is { IsValueType: true } held)
        {
            return TryPassEach(at, held, isAlone, isInArray);
        }

        if (slot.Type?.GetElementType() is { IsValueType: true, IsPrimitive: false, IsAutoLayout: false } element && slot.ByValArrayLength is int length)
        {
            return isAlone && TryPassArray(at, Instances.BlankArray(slot.Type, length), element);
        }

        return !IsEmbedded(slot) || (isAlone && Instances.CanMake(slot.Type!) && TryPassObject(at, slot.Type!, isInArray));
    }

    /// <summary>On .NET Core 3.1 a class that has no marshalled size is passed as a COM pointer too.</summary>
    public static bool IsEmbedded(Slot slot) => slot is { Type: { IsValueType: false, IsAutoLayout: false } type, IsComPointer: false }
        && (Environment.Version.Major >= 5 || MarshalledLayout.SizeOf(type) is not null);

    private bool TryPassObject(byte* at, Type type, bool isInArray)
    {
        object instance = Instances.Blank(type);
        fixed (byte* data = &Instances.DataOf(instance))
        {
            using Stored stored = new(at, instance);
            return handles.TryFillFields(data, type) && PassAndGoOn(data, type, isInArray);
        }
    }

    private bool TryPassArray(byte* at, Array array, Type element)
    {
        fixed (byte* pinned = &Instances.DataOf(array))
        {
            using Stored stored = new(at, array);
            byte* first = (byte*)Marshal.UnsafeAddrOfPinnedArrayElement(array, 0);
            return handles.TryFill(first, element, array.Length) && PassAndGoOn(first, element, isInArray: true);
        }
    }

    private bool PassAndGoOn(byte* data, Type type, bool isInArray)
    {
        pass();
        return TryPassEach(data, type, isAlone: true, isInArray);
    }
}
#endif
