#if NETCOREAPP
using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;
using System.Text;

namespace ClrLayout.Probe.Calling;

/// <summary>Finds each field in the copy that a call makes, by setting that field alone and seeing which bytes change.</summary>
/// <param name="pass">Makes the call, and gives the bytes that arrived.</param>
internal sealed unsafe class ConvertedCopy(Type type, int size, byte* data, Handles handles, Func<byte[]> pass)
{
    private readonly int inlineArrayLength = InlineArray.LengthOf(type);

    /// <param name="areLost">For each field, whether what a callee wrote failed to come back, if that is known.</param>
    public void Write(StringBuilder json, bool[]? areLost)
    {
        List<string> arrivals = [];
        json.Append("{\"converted\":{\"size\":").Append(size).Append(",\"offsets\":[");
        foreach (Slot slot in Slot.Of(type))
        {
            (long offset, string arrival) = Find(slot);
            json.Separate().Append(offset);
            arrivals.Add(arrival == "whole" && areLost?[arrivals.Count] == true ? "\"one-way\"" : $"\"{arrival}\"");
        }

        json.Append("],\"arrivals\":[").AppendJoin(',', arrivals).Append("]}}");
    }

    /// <summary>A field that leaves no trace is taken to be where <c>Marshal.OffsetOf</c> says.</summary>
    private (long Offset, string Arrival) Find(Slot slot)
    {
        long claimed = (long)Marshal.OffsetOf(slot.Field.DeclaringType!, slot.Field.Name);
        if (new Marker(handles, pass).TryMark(data, slot) is not (Mark mark, List<int> changed, byte[] arrived))
        {
            return (claimed, "unseen");
        }

        long expected = claimed + mark.Offset;
        if (changed.Exists(at => at >= expected && at < expected + mark.Reach))
        {
            // In a union, a bool can have made a 1 of the number.
            bool isAltered = !slot.IsAlone && slot.Type is null && !FieldDescriptor.IsBool(slot.Field) && arrived[expected] != Marker.Letter;
            return (claimed, isAltered ? "overwritten" : Extent(slot));
        }

        if (changed.Count == 0)
        {
            return (claimed, mark.IsNumber ? "overwritten" : "unseen");
        }

        // Of a blittable base class, OffsetOf gives the offsets in memory. Even in a union there, no other field moves a byte.
        bool mayBeOffsetInMemory = slot.Field.DeclaringType != type && claimed == slot.Offset && !Array.Exists(Slot.Of(slot.Field.DeclaringType!), MovesItsParts);
        return mark.IsAlone || (mayBeOffsetInMemory && changed is [int only] && arrived[only] == Marker.Letter) ? (changed[0] - mark.Offset, Extent(slot)) : (claimed, "unseen");
    }

    /// <summary>Whether it is a struct with a field, at any depth, that lies elsewhere in the copy than in memory.</summary>
    private static bool MovesItsParts(Slot slot) => slot.Type is { IsValueType: true, IsPrimitive: false, IsEnum: false } held
        && Array.Exists(Slot.Of(held), part => (Marker.ClaimedOffset(part) ?? part.Offset) != part.Offset || MovesItsParts(part));

    /// <summary>Of a field whose start arrives.</summary>
    private string Extent(Slot slot)
    {
        int toLast = Runs.ToLastElement(slot, inlineArrayLength);
        if (toLast == 0)
        {
            return "whole";
        }

        // In a union, another field may carry the last element across.
        return new Marker(handles, pass).TryMark(data + toLast, slot) is (_, [], _) ? "first-element" : slot.IsAlone ? "whole" : "unseen";
    }
}
#endif
