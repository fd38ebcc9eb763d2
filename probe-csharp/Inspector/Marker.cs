using System;
using System.Collections;
using System.Collections.Generic;
using System.Linq;
using Microsoft.Diagnostics.Runtime;

namespace ClrLayout.Inspector;

/// <summary>Finds all that an object keeps alive, as the collector would. It takes two bits for each word of the segments that it reaches.</summary>
internal sealed class Marker(Dump dump)
{
    private const int DeepestStack = 1 << 16;
    private const int ChunkBytes = 1 << 16;

    private readonly ClrHeap heap = dump.Runtime.Heap;
    private readonly Dictionary<ClrSegment, Marks> marks = [];
    private readonly Stack<ulong> stack = [];
    private readonly Progress progress = new(dump.Heap.Bytes);

    /// <summary>The value of a <c>ConditionalWeakTable</c> lives as long as its key.</summary>
    private readonly ILookup<ulong, ulong> dependents = dump.Runtime.EnumerateHandles()
        .Where(handle => handle.HandleKind == ClrHandleKind.Dependent).ToLookup(handle => handle.Object.Address, handle => handle.Dependent.Address);

    private byte[] buffer = [];
    private long objects;
    private ulong bytes;

    public KeptAlive KeptAliveBy(ulong root)
    {
        Mark(root);
        Drain();
        while (marks.Values.FirstOrDefault(it => it.Postponed.HasAnySet()) is Marks segment)
        {
            for (int word = 0; word < segment.Postponed.Length; word++)
            {
                if (segment.Postponed[word])
                {
                    segment.Postponed[word] = false;
                    stack.Push(segment.Start + ((ulong)word * (ulong)IntPtr.Size));
                    Drain();
                }
            }
        }

        return new KeptAlive(objects, bytes);
    }

    private void Mark(ulong address)
    {
        if (heap.GetSegmentByAddress(address) is not ClrSegment segment || !segment.ObjectRange.Contains(address))
        {
            return;
        }

        if (!marks.TryGetValue(segment, out Marks? ofSegment))
        {
            marks[segment] = ofSegment = new Marks(segment.Start, checked((int)(segment.Length / (ulong)IntPtr.Size) + 1));
        }

        int word = (int)((address - segment.Start) / (ulong)IntPtr.Size);
        if (ofSegment.Reached[word])
        {
            return;
        }

        ofSegment.Reached[word] = true;
        if (stack.Count < DeepestStack)
        {
            stack.Push(address);
        }
        else
        {
            ofSegment.Postponed[word] = true;
        }
    }

    private void Drain()
    {
        while (stack.TryPop(out ulong address))
        {
            if (dump.Heap.At(address) is not Allocation found || found.Size > heap.GetSegmentByAddress(address)!.End - address)
            {
                continue;
            }

            (objects, bytes) = (objects + 1, bytes + found.Size);
            progress.Add(found.Size);
            foreach (ulong dependent in dependents[address])
            {
                Mark(dependent);
            }

            // An object of a collectible type keeps its assembly loaded.
            ClrType? type = heap.GetTypeByMethodTable(found.MethodTable);
            if (type is { LoaderAllocatorHandle: not 0 })
            {
                Mark(dump.Memory.ReadPointer(type.LoaderAllocatorHandle));
            }

            if (type is { ContainsPointers: true, GCDesc.IsEmpty: false })
            {
                MarkReferences(found, type.GCDesc);
            }
        }
    }

    /// <summary>A long array is taken as many short ones, each of which starts before its first element as the real one does.</summary>
    private void MarkReferences(Allocation found, GCDesc map)
    {
        (uint baseSize, uint componentSize) = dump.Heap.SizesOf(found.MethodTable);
        uint chunkLength = componentSize == 0 ? 1 : Math.Max(1, ChunkBytes / componentSize);
        for (ulong first = 0; first < (componentSize == 0 ? 1 : found.Length); first += chunkLength)
        {
            int size = checked((int)(baseSize + (Math.Min(chunkLength, found.Length - first) * componentSize)));
            if (buffer.Length < size)
            {
                buffer = new byte[size];
            }

            dump.Heap.Pages.Copy(found.Address + (first * componentSize), buffer.AsSpan(0, size - IntPtr.Size));
            foreach ((ulong reference, _) in map.WalkObject(buffer, size))
            {
                Mark(reference);
            }
        }
    }

    /// <summary>A bit for each word of a segment, in each of two sets.</summary>
    private sealed class Marks(ulong start, int words)
    {
        public ulong Start { get; } = start;

        public BitArray Reached { get; } = new(words);

        /// <summary>Those for which the stack had no room.</summary>
        public BitArray Postponed { get; } = new(words);
    }
}
