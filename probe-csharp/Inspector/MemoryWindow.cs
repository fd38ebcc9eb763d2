using System;
using System.IO;
using Microsoft.Diagnostics.Runtime;

namespace ClrLayout.Inspector;

/// <summary>A dump's memory from an address on, as a stream. What the dump lacks reads as zeros.</summary>
internal sealed class MemoryWindow(IDataReader memory, ulong start) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => int.MaxValue;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count)
    {
        Span<byte> bytes = buffer.AsSpan(offset, count);
        bytes[memory.Read(start + (ulong)Position, bytes)..].Clear();
        Position += count;
        return count;
    }

    public override long Seek(long offset, SeekOrigin origin) => Position = offset + origin switch
    {
        SeekOrigin.Begin => 0,
        SeekOrigin.Current => Position,
        _ => Length,
    };

    public override void Flush() => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
