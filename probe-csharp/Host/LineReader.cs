using System;
using System.IO;

namespace ClrLayout.Host;

/// <summary>Reads lines as bytes, which is how the JSON reader wants them, into one buffer that is used again.</summary>
internal sealed class LineReader(Stream stream)
{
    private byte[] buffer = new byte[1 << 20];
    private int start;
    private int end;

    /// <summary>The next line, which is good until this is called again. It is empty at the end of the input.</summary>
    public ReadOnlySpan<byte> Next()
    {
        buffer.AsSpan(start..end).CopyTo(buffer);
        (start, end) = (0, end - start);
        int searched = 0;
        int length;
        while ((length = Array.IndexOf(buffer, (byte)'\n', searched, end - searched)) < 0)
        {
            if (end == buffer.Length)
            {
                Array.Resize(ref buffer, (int)Math.Min(2L * end, Array.MaxLength));
            }

            searched = end;
            end += stream.Read(buffer.AsSpan(end));
            if (end == searched)
            {
                return [];
            }
        }

        start = length + 1;
        return buffer.AsSpan(0, length);
    }
}
