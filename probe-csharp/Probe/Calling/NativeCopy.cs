#if NET8_0_OR_GREATER
using System;
using System.Runtime.CompilerServices;

namespace ClrLayout.Probe.Calling;

/// <summary>Finds each field in the copy that a call makes under NativeAOT, where only the harness knows the fields' types.</summary>
/// <param name="pass">Makes the call, and gives the bytes that arrived.</param>
internal sealed unsafe class NativeCopy(byte* data, Func<byte[]> pass)
{
    /// <summary>A literal lies in the program's image, and never moves.</summary>
    private const string Text = "a";

    private readonly byte[] blank = pass();

    /// <param name="marks">
    /// For each field, between commas: <c>n</c> if it starts with a number, <c>u</c> if another field may lie over that number,
    /// <c>s</c> for a string, and otherwise <c>-</c>. How far its last element is from its first follows.
    /// </param>
    /// <param name="claimed">What <c>Marshal.OffsetOf</c> says.</param>
    public string Describe(string marks, int[] inMemory, int[] claimed)
    {
        string[] ofFields = marks.Split(',');
        int[] offsets = new int[inMemory.Length];
        string[] arrivals = new string[inMemory.Length];
        for (int i = 0; i < inMemory.Length; i++)
        {
            (offsets[i], string arrival) = Find(data + inMemory[i], ofFields[i][0], int.Parse(ofFields[i][1..]), claimed[i]);
            arrivals[i] = $"\"{arrival}\"";
        }

        return $"{{\"converted\":{{\"size\":{blank.Length},\"offsets\":[{string.Join(',', offsets)}],\"arrivals\":[{string.Join(',', arrivals)}]}}}}";
    }

    /// <summary>A field that leaves no trace is taken to be where it is claimed to be.</summary>
    private (int Offset, string Arrival) Find(byte* field, char kind, int toLast, int claimed)
    {
        if (kind == '-' || PassMarked(field, kind) is not byte[] arrived)
        {
            return (claimed, "unseen");
        }

        int first = arrived.AsSpan().CommonPrefixLength(blank);
        if (first == blank.Length)
        {
            return (claimed, kind == 's' ? "unseen" : "overwritten");
        }

        // The low bytes of a pointer may be zeros. Within a union, one mark can arrive in several fields.
        bool isAsClaimed = kind == 's' ? first >= claimed && first < claimed + IntPtr.Size : claimed < blank.Length && arrived[claimed] != blank[claimed];
        if (kind == 'u' && (!isAsClaimed || arrived[claimed] != Marker.Letter))
        {
            return (claimed, "unseen");
        }

        bool isLastLost = toLast > 0 && PassMarked(field + toLast, kind) is byte[] ofLast && ofLast.AsSpan().SequenceEqual(blank);
        return (isAsClaimed ? claimed : first, isLastLost ? "first-element" : "whole");
    }

    private byte[]? PassMarked(byte* at, char kind) => kind == 's' ? PassWith(at, Text) : PassWith(at, Marker.Letter);

    private byte[]? PassWith<T>(byte* at, T value)
    {
        Unsafe.AsRef<T?>(at) = value;
        try
        {
            return pass();
        }
        catch (Exception error) when (error is OverflowException or CallException)
        {
            // A date or an amount lies over the mark, and is now out of range.
            return null;
        }
        finally
        {
            Unsafe.AsRef<T?>(at) = default;
        }
    }
}
#endif
