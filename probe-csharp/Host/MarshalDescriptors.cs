using System;
using System.Reflection.Metadata;
using System.Runtime.InteropServices;

namespace ClrLayout.Host;

/// <summary>The part of a field's <c>MarshalAs</c> blob (ECMA-335 II.23.4) that bears on layout.</summary>
internal static class MarshalDescriptors
{
    private const int NoElementType = 0x50;

    public static BlobBuilder Encode(MarshalAs marshal)
    {
        BlobBuilder blob = new(16);
        UnmanagedType type = Enum.Parse<UnmanagedType>(marshal.As);
        blob.WriteByte((byte)type);
        if (marshal.Count is int count)
        {
            blob.WriteCompressedInteger(count);
        }

        if (marshal.Element is not null)
        {
            blob.WriteByte((byte)Enum.Parse<UnmanagedType>(marshal.Element));
        }

        if (type == UnmanagedType.CustomMarshaler)
        {
            blob.WriteBytes(0, 4); // four empty strings
        }

        return blob;
    }

    public static MarshalAs? Decode(BlobReader blob)
    {
        if (Name(ref blob) is not string type)
        {
            return null;
        }

        MarshalAs marshal = new() { As = type };
        if (type is nameof(UnmanagedType.ByValArray) or nameof(UnmanagedType.ByValTStr) && blob.RemainingBytes > 0)
        {
            marshal.Count = blob.ReadCompressedInteger();
            marshal.Element = Name(ref blob);
        }

        return marshal;
    }

    private static string? Name(ref BlobReader blob) =>
        blob.RemainingBytes > 0 && blob.ReadByte() is byte code and not NoElementType ? Enum.GetName((UnmanagedType)code) : null;
}
