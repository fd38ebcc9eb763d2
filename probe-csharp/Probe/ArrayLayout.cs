using System;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text;

namespace ClrLayout.Probe;

/// <summary>Where a real array keeps its length and its elements. Making one runs no code of the element type.</summary>
/// <remarks>The JSON object is left open, for more keys.</remarks>
internal static unsafe class ArrayLayout
{
    private const int Length = 3;

    public static void Write(StringBuilder json, Type type)
    {
        int[] lengths = new int[type.GetArrayRank()];
        for (int i = 0; i < lengths.Length; i++)
        {
            lengths[i] = i == lengths.Length - 1 ? Length : 1;
        }

        // Mono's Array.CreateInstance takes void* for void, and refuses it.
        Type element = type.GetElementType()!;
        Write(json, element == typeof(void*) ? Construct(type, lengths) : Array.CreateInstance(element, lengths));
    }

    /// <summary>The array's last dimension has <see cref="Length"/> elements, and any other has one.</summary>
    public static void Write(StringBuilder json, Array array)
    {
        fixed (byte* start = &new Reinterpreted { Array = array }.StandIn!.FirstByte)
        {
            long first = (byte*)Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) - start;
            long second = (byte*)Marshal.UnsafeAddrOfPinnedArrayElement(array, 1) - start;
            int length = 0;
            while (length < first && *(int*)(start + length) != Length)
            {
                length += sizeof(int);
            }

            json.Append("{\"layout\":{\"size\":").Append((2 * IntPtr.Size) + first).Append(",\"stride\":").Append(second - first);
            json.Append(",\"offsets\":[").Append(length).Append(',').Append(first).Append(']');
        }
    }

    private static Array Construct(Type type, int[] lengths)
    {
        ConstructorInfo constructor = type.GetConstructor(Array.ConvertAll(lengths, _ => typeof(int)))!;
        return (Array)constructor.Invoke(Array.ConvertAll(lengths, length => (object)length));
    }

    /// <summary>Writes a reference to the array where one to a stand-in belongs: <c>Unsafe.As</c>, which Mono 6.8 lacks.</summary>
    [StructLayout(LayoutKind.Explicit)]
    private struct Reinterpreted
    {
        [FieldOffset(0)]
        public Array Array;

        [FieldOffset(0)]
        public Addresses.StandIn? StandIn;
    }
}
