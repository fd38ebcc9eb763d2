#if NETCOREAPP
using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;
using System.Text;

namespace ClrLayout.Probe.Calling;

/// <summary>Finds each field in the copy that a call makes, by setting that field alone and seeing which bytes change.</summary>
/// <param name="pass">Makes the call, and gives the bytes that arrived.</param>
internal sealed unsafe class ConvertedCopy(Type type, byte* data, Handles handles, Func<byte[]> pass)
{
    private readonly byte[] blank = pass();

    public void Write(StringBuilder json)
    {
        List<string> arrivals = [];
        json.Append("{\"size\":").Append(blank.Length).Append(",\"offsets\":[");
        foreach (Slot slot in Slot.Of(type))
        {
            (long offset, string arrival) = Find(slot);
            json.Separate().Append(offset);
            arrivals.Add($"\"{arrival}\"");
        }

        json.Append("],\"passing\":\"converted\",\"arrivals\":[").AppendJoin(',', arrivals).Append("]}");
    }

    /// <summary>A field that leaves no trace is taken to be where <c>Marshal.OffsetOf</c> says.</summary>
    private (long Offset, string Arrival) Find(Slot slot)
    {
        long claimed = (long)Marshal.OffsetOf(slot.Field.DeclaringType!, slot.Field.Name);
        if (Pass(data, slot) is not (Mark mark, byte[] arrived))
        {
            return (claimed, "unseen");
        }

        long expected = claimed + mark.Offset;
        int first = FirstChange(arrived, 0, blank.Length);
        if (FirstChange(arrived, expected, mark.IsNumber ? 1 : 8) >= 0)
        {
            return (claimed, Extent(slot));
        }

        // Of a blittable base class, OffsetOf gives the offsets in memory. Even in a union there, no other field moves a byte.
        bool mayBeOffsetInMemory = slot.Field.DeclaringType != type && claimed == slot.Offset;
        if (first >= 0 && (mark.IsAlone || (mayBeOffsetInMemory && arrived[first] == Marker.Letter && FirstChange(arrived, first + 1, blank.Length) < 0)))
        {
            return (first - mark.Offset, Extent(slot));
        }

        return (claimed, mark.IsNumber && first < 0 ? "overwritten" : "unseen");
    }

    /// <summary>Of a field whose start arrives.</summary>
    private string Extent(Slot slot)
    {
        int toLast = Runs.ToLastElement(type, slot);
        bool isLastLost = toLast > 0 && Pass(data + toLast, slot) is (_, byte[] arrived) && FirstChange(arrived, 0, blank.Length) < 0;
        return isLastLost ? "first-element" : "whole";
    }

    private (Mark Mark, byte[] Arrived)? Pass(byte* owner, Slot slot)
    {
        (Mark, byte[])? result = null;
        Marker marker = new(handles, mark =>
        {
            try
            {
                result = (mark, pass());
            }
            catch (Exception error) when (!mark.IsAlone && error is OverflowException or CallException)
            {
                // A date or an amount lies over the mark, and is now out of range.
            }
        });
        marker.TryMark(owner, slot);
        return result;
    }

    private int FirstChange(byte[] arrived, long start, int length)
    {
        for (long i = start; i < Math.Min(start + length, blank.Length); i++)
        {
            if (arrived[i] != blank[i])
            {
                return (int)i;
            }
        }

        return -1;
    }
}
#endif
