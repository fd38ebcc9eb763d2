using System;
using Microsoft.Diagnostics.Runtime;

namespace ClrLayout.Inspector;

/// <summary>Keeps a fixed amount of a dump's memory at hand, since each read of the file is a system call.</summary>
internal sealed class Pages(IDataReader memory)
{
    private const int PageBytes = 4096;
    private const int Count = 4096;

    /// <summary>Each page is kept with the start of the next, so that a short read is never in two.</summary>
    private const int KeptBytes = PageBytes + 16;

    private readonly byte[] bytes = new byte[Count * KeptBytes];
    private readonly (ulong Page, int Length)[] kept = new (ulong, int)[Count];

    /// <summary>It is empty if the dump lacks any of the bytes, and is good until the next read.</summary>
    public ReadOnlySpan<byte> Read(ulong address, int length)
    {
        (ulong page, int offset) = (address / PageBytes, (int)(address % PageBytes));
        int place = (int)(page % Count);
        Span<byte> room = bytes.AsSpan(place * KeptBytes, KeptBytes);
        if (kept[place].Page != page)
        {
            kept[place] = (page, memory.Read(page * PageBytes, room));
        }

        // A dump for Windows can have just a part of a page.
        return offset + length <= kept[place].Length ? room.Slice(offset, length) : ReadExactly(address, length);
    }

    /// <summary>What the dump lacks is taken for zeros.</summary>
    public void Copy(ulong address, Span<byte> into)
    {
        while (!into.IsEmpty)
        {
            int length = Math.Min(into.Length, PageBytes - (int)(address % PageBytes));
            into[..length].Clear();
            Read(address, length).CopyTo(into);
            address += (ulong)length;
            into = into[length..];
        }
    }

    private byte[] ReadExactly(ulong address, int length)
    {
        byte[] exact = new byte[length];
        return memory.Read(address, exact) == length ? exact : [];
    }
}
