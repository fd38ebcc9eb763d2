#if NET8_0_OR_GREATER
using System;
using System.Runtime.InteropServices;
using System.Text;

namespace ClrLayout.Probe;

/// <summary>Calls a batch's measuring methods, and reads what they store. <c>Host/Precompiling/MethodBody.cs</c> writes them.</summary>
internal static unsafe class Answers
{
    private const int NotAnswered = -1;

    /// <summary>As many as the harness lets a type and its base classes have. Memory that is not touched costs nothing.</summary>
    private const int MostFields = 501 << 16;

    private static readonly int* Slots = (int*)NativeMemory.Alloc(2 + MostFields, sizeof(int));

    /// <summary>Whether the last method stored anything.</summary>
    public static bool AreGiven => Slots[0] != NotAnswered;

    /// <summary>The size that the last method stored, even if it went on to throw.</summary>
    public static int? Size => Slots[1] == NotAnswered ? null : Slots[1];

    public static int[] Offsets => new ReadOnlySpan<int>(Slots + 2, Slots[0]).ToArray();

    /// <summary>The offsets that a method stores, with 0 for those that it throws before it comes to.</summary>
    public static int[] AskAsFarAsItGoes(IntPtr method, int count)
    {
        Span<int> offsets = new(Slots + 2, count);
        offsets.Clear();
        TryAsk(method);
        return offsets.ToArray();
    }

    /// <summary>Gives the method's result.</summary>
    public static object? Ask(IntPtr method)
    {
        (Slots[0], Slots[1]) = (NotAnswered, NotAnswered);

        // The instance only has to be an address that can be read.
        return ((delegate*<IntPtr, int*, object?>)method)((IntPtr)Slots, Slots);
    }

    /// <summary>Writes the last method's layout. Then <paramref name="alignmentMethod"/>, if there is one, is asked for the alignment.</summary>
    public static void Write(StringBuilder json, IntPtr alignmentMethod)
    {
        json.Append("{\"layout\":{\"size\":").Append((uint)(Size ?? 0)).Append(",\"offsets\":[");
        for (int i = 0; i < Slots[0]; i++)
        {
            json.Separate().Append(Slots[2 + i]);
        }

        json.Append(']');
        if (alignmentMethod != IntPtr.Zero && TryAsk(alignmentMethod))
        {
            json.Append(",\"alignment\":").Append(Slots[2]);
        }

        json.Append("}}");
    }

    /// <summary>Whether the method answers, and does not throw.</summary>
    public static bool TryAsk(IntPtr method)
    {
        try
        {
            Ask(method);
            return AreGiven;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return false;
        }
    }
}
#endif
