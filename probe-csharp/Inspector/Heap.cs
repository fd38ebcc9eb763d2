using System;
using System.Collections.Generic;
using System.Linq;
using System.Runtime.InteropServices;
using Microsoft.Diagnostics.Runtime;

namespace ClrLayout.Inspector;

/// <param name="Length">Of an array or a string.</param>
/// <param name="Size">As SOS gives it, without rounding.</param>
internal readonly record struct Allocation(ulong Address, ulong MethodTable, uint Length, ulong Size);

/// <summary>Goes from object to object. ClrMD's own walk ends without a word where it cannot go on.</summary>
internal sealed class Heap(Dump dump)
{
    private const uint HasComponentSize = 0x8000_0000;
    private static readonly uint SmallestObject = 3 * (uint)IntPtr.Size;

    private readonly Dictionary<ulong, (uint Base, uint Component)> sizes = [];
    private readonly Pages pages = new(dump.Memory);

    /// <summary>The room that threads have taken to allocate in, by where it starts. It has no objects yet.</summary>
    private readonly Dictionary<ulong, ulong> unused = dump.Runtime.Heap.EnumerateAllocationContexts().DistinctBy(it => it.Start).ToDictionary(it => it.Start, it => it.End);

    public ulong Bytes => dump.Runtime.Heap.Segments.Aggregate(0UL, (sum, segment) => sum + segment.Length);

    public Pages Pages => pages;

    /// <summary>Both are 0 if there is no method table there.</summary>
    public (uint Base, uint Component) SizesOf(ulong methodTable)
    {
        if (!sizes.TryGetValue(methodTable, out (uint Base, uint Component) size) && methodTable != 0 && dump.Dac.Types.GetTypeInfo(methodTable, out _))
        {
            uint flags = dump.Memory.Read<uint>(methodTable);
            sizes[methodTable] = size = (dump.Memory.Read<uint>(methodTable + sizeof(uint)), (flags & HasComponentSize) == 0 ? 0 : flags & 0xFFFFu);
        }

        return size;
    }

    /// <summary>The object that starts at an address, if what is there looks like one.</summary>
    public Allocation? At(ulong address)
    {
        ReadOnlySpan<byte> start = pages.Read(address, IntPtr.Size + sizeof(uint));
        if (start.IsEmpty)
        {
            return null;
        }

        // During a collection the lowest bits mark the object.
        ulong methodTable = MemoryMarshal.Read<nuint>(start) & ~(nuint)(IntPtr.Size - 1);
        (uint baseSize, uint componentSize) = SizesOf(methodTable);
        uint length = componentSize == 0 ? 0 : MemoryMarshal.Read<uint>(start[IntPtr.Size..]);
        return baseSize == 0 ? null : new Allocation(address, methodTable, length, Math.Max(baseSize + ((ulong)length * componentSize), SmallestObject));
    }

    /// <summary>Visits a segment's objects until told to stop. It gives the address at which it could not go on, if there is one.</summary>
    public ulong? Walk(ClrSegment segment, Func<Allocation, bool> visit)
    {
        ulong alignment = segment.Kind is GCSegmentKind.Large or GCSegmentKind.Pinned ? 8 : (ulong)IntPtr.Size;
        ulong free = dump.Runtime.Heap.FreeType.MethodTable;
        for (ulong address = segment.FirstObjectAddress; address < segment.End;)
        {
            if (unused.TryGetValue(address, out ulong end) && end >= address)
            {
                address = end + SmallestObject;
            }
            else if (At(address) is Allocation found && found.Size <= segment.End - address)
            {
                if (found.MethodTable != free && !visit(found))
                {
                    break;
                }

                address += (found.Size + alignment - 1) & ~(alignment - 1);
            }
            else
            {
                // A segment of frozen objects ends with its first empty word.
                return segment.Kind == GCSegmentKind.Frozen && address > segment.Start && dump.Memory.Read(address, out nuint word) && word == 0 ? null : address;
            }
        }

        return null;
    }

    public Census Count(int samples)
    {
        Dictionary<ulong, Population> populations = [];
        List<ulong> breaks = [];
        Progress progress = new(Bytes);
        foreach (ClrSegment segment in dump.Runtime.Heap.Segments)
        {
            if (Walk(segment, Add) is ulong address)
            {
                breaks.Add(address);
            }
        }

        return new Census([.. populations.Values], Problem(breaks));

        bool Add(Allocation found)
        {
            Population population = CollectionsMarshal.GetValueRefOrAddDefault(populations, found.MethodTable, out _) ??= new Population { MethodTable = found.MethodTable };
            if (population.Count++ < samples)
            {
                population.Samples.Add(found.Address);
            }

            population.Bytes += found.Size;
            population.Elements += found.Length;
            population.Remainders[found.Length % population.Remainders.Length]++;
            progress.Add(found.Size);
            return true;
        }
    }

    private string? Problem(List<ulong> breaks)
    {
        if (!dump.Runtime.Heap.CanWalkHeap)
        {
            return "it was taken during a collection, so the counts may be wrong; take another";
        }

        ulong skipped = breaks.Aggregate(0UL, (sum, address) => sum + dump.Runtime.Heap.GetSegmentByAddress(address)!.End - address);
        return breaks.Count == 0 ? null : $"the heap is damaged or missing at 0x{breaks[0]:x}, so {skipped:N0} bytes of it were not counted";
    }
}
