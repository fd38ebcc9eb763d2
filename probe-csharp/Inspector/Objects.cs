using System;
using System.Linq;
using System.Runtime.InteropServices;
using ClrLayout.Host;
using Microsoft.Diagnostics.Runtime;

namespace ClrLayout.Inspector;

/// <summary>Reads single objects.</summary>
internal static class Objects
{
    private const int LongestText = 4096;

    // The bits of an object's header.
    private const uint FinalizerRun = 0x4000_0000;
    private const uint IsHashCodeOrSyncBlock = 0x0800_0000;
    private const uint IsHashCode = 0x0400_0000;
    private const uint HashCodeOrSyncBlock = IsHashCode - 1;

    /// <summary>The object that an address lies in. Only a walk can tell that from bytes that look like one.</summary>
    public static HeapObject Find(Dump dump, ulong address)
    {
        // An object's header lies in the word before its address.
        ulong shifted = address + (ulong)IntPtr.Size;
        ClrSegment segment = dump.Runtime.Heap.GetSegmentByAddress(address) ?? dump.Runtime.Heap.GetSegmentByAddress(shifted)
            ?? throw new InputException($"0x{address:x} is not on the managed heap");
        Allocation last = default;
        ulong? damage = dump.Heap.Walk(segment, found => (last = found).Address + found.Size <= shifted);

        // Beyond damage, there is only the user's word for where an object starts.
        if ((damage is null ? last : dump.Heap.At(address)) is not Allocation found || shifted - found.Address >= found.Size || found.Size > segment.End - found.Address)
        {
            throw new InputException($"there is no object at 0x{address:x}" + (damage is null ? "" : $", and the heap is damaged at 0x{damage:x}"));
        }

        return new HeapObject(found.Address, found.MethodTable, found.Size, Describe(segment.GetGeneration(found.Address)), HeaderOf(dump, found.Address));
    }

    public static Glance Glance(Dump dump, ulong address)
    {
        if (dump.Heap.At(address) is not Allocation found)
        {
            return new Glance(null, null, null);
        }

        uint? length = dump.Heap.SizesOf(found.MethodTable).Component > 0 ? found.Length : null;
        return new Glance(dump.Speller.Refer(found.MethodTable), length, found.MethodTable == dump.Runtime.Heap.StringType.MethodTable ? Text(dump, found) : null);
    }

    public static ulong? Read(Dump dump, ReadRequest request)
    {
        Span<byte> bytes = stackalloc byte[sizeof(ulong)];
        return dump.Memory.Read(request.Address, bytes[..request.Size]) == request.Size ? MemoryMarshal.Read<ulong>(bytes) : null;
    }

    private static string Text(Dump dump, Allocation found)
    {
        Span<char> text = new char[Math.Min(found.Length, LongestText)];
        int bytes = text.IsEmpty ? 0 : dump.Memory.Read(found.Address + (ulong)IntPtr.Size + sizeof(uint), MemoryMarshal.AsBytes(text));
        text = text[..(bytes / sizeof(char))];
        bool isCutInPair = text.Length < found.Length && text is [.., char last] && char.IsHighSurrogate(last);
        return new string(isCutInPair ? text[..^1] : text);
    }

    private static string Describe(Generation generation) => generation switch
    {
        Generation.Generation0 or Generation.Generation1 or Generation.Generation2 => $"generation {generation - Generation.Generation0}",
        Generation.Large => "the large object heap",
        Generation.Pinned => "the pinned object heap",
        Generation.Frozen => "the frozen heap",
        _ => "an unknown generation",
    };

    private static Header HeaderOf(Dump dump, ulong address)
    {
        uint word = dump.Memory.Read<uint>(address - sizeof(uint));
        Header header = new(word, HashCode: null, SyncBlock: null, Lock: null, FinalizationSuppressed: (word & FinalizerRun) != 0);
        return (word & (IsHashCodeOrSyncBlock | IsHashCode)) switch
        {
            IsHashCodeOrSyncBlock | IsHashCode => header with { HashCode = word & HashCodeOrSyncBlock },
            IsHashCodeOrSyncBlock => header with { SyncBlock = word & HashCodeOrSyncBlock, Lock = LockOfSyncBlock(dump, address) },
            _ => header with { Lock = ThinLock(dump, word) },
        };
    }

    /// <summary>The owner's id, and above that six bits for how often it has entered again.</summary>
    private static Lock? ThinLock(Dump dump, uint word)
    {
        int idBits = dump.Release >= 7 ? 16 : 10;
        uint thread = word & ((1u << idBits) - 1);
        return thread == 0 ? null : new Lock((int)thread, Entered: (int)((word >> idBits) & 0x3F) + 1, Waiting: 0);
    }

    private static Lock? LockOfSyncBlock(Dump dump, ulong address)
    {
        if (dump.Runtime.Heap.GetObject(address).SyncBlock is not { IsMonitorHeld: true } block)
        {
            return null;
        }

        ClrThread? owner = dump.Runtime.Threads.FirstOrDefault(thread => thread.Address == block.HoldingThreadAddress);
        return new Lock(owner?.ManagedThreadId, block.RecursionCount, block.WaitingThreadCount);
    }
}
