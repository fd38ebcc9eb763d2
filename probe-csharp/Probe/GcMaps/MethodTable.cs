#if NETCOREAPP
using System;
using System.Collections.Generic;
using System.Runtime.CompilerServices;

namespace ClrLayout.Probe.GcMaps;

/// <summary>CoreCLR's record of a type, and the GCDesc before it, read as the collector reads them.</summary>
/// <remarks>Offsets count from the first byte of field data. Those in a GCDesc count from the method table pointer, a word earlier.</remarks>
internal readonly unsafe struct MethodTable(IntPtr address)
{
    private const uint HasReferences = 0x01000000;

    private readonly IntPtr* words = (IntPtr*)address;

    /// <summary>Of an array, the bytes from one element to the next.</summary>
    public int ComponentSize => (ushort)Flags;

    /// <summary>Of an array, the offset at which an empty one ends.</summary>
    public long FirstElement => BaseSize - (2 * IntPtr.Size);

    private uint Flags => ((uint*)words)[0];

    private long BaseSize => ((uint*)words)[1];

    public static MethodTable Of(Type type) => new(type.TypeHandle.Value);

    /// <summary>From an instance, since on .NET Core 3.1 the handle of an array type is no method table.</summary>
    public static MethodTable Of(Array array)
    {
        fixed (byte* data = &Unsafe.As<Addresses.StandIn>(array).FirstByte)
        {
            return new MethodTable(((IntPtr*)data)[-1]);
        }
    }

    /// <summary>What the collector follows in an instance, in the GCDesc's order.</summary>
    /// <param name="length">That of an array, and otherwise 0.</param>
    public List<Run> Followed(int length = 0)
    {
        if ((Flags & HasReferences) == 0)
        {
            return [];
        }

        // No sound GCDesc has more series than the instance has words, and a corrupt one must not lead us far.
        long size = BaseSize + ((long)length * ComponentSize), most = (size / IntPtr.Size) + 1;
        long count = Math.Clamp((long)words[-1], -most, most);
        return count >= 0 ? Series(count, size) : RepeatingSeries(-count, size);
    }

    /// <summary>Each has a start, and its bytes less the object's size. So in an array of references, one covers any length.</summary>
    private List<Run> Series(long count, long size)
    {
        List<Run> runs = new((int)count);
        for (IntPtr* series = words - 3; runs.Count < count; series -= 2)
        {
            long start = (long)series[1] - IntPtr.Size;
            runs.Add(new Run(start, start + (long)series[0] + size));
        }

        return runs;
    }

    /// <summary>In an array of structs, each is two half-words: the references to follow, and then the bytes to skip.</summary>
    private List<Run> RepeatingSeries(long count, long size)
    {
        List<Run> runs = [];
        for (long next = (long)words[-2] - IntPtr.Size; next < size - (2 * IntPtr.Size);)
        {
            for (long i = 0; i < count; i++)
            {
                IntPtr* series = words - 3 - i;
                long references = HalfWord(series, 0);

                // The collector follows a slot before it looks at how many there are.
                runs.Add(new Run(next, next + (Math.Max(references, 1) * IntPtr.Size)));
                next += Math.Max((references * IntPtr.Size) + HalfWord(series, 1), 1);
            }
        }

        return runs;
    }

    private static long HalfWord(IntPtr* word, int half) => IntPtr.Size == 8 ? ((uint*)word)[half] : ((ushort*)word)[half];
}
#endif
