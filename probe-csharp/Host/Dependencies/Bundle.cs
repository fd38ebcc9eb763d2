using System;
using System.IO;
using System.IO.Compression;
using Microsoft.NET.HostModel.AppHost;
using Microsoft.NET.HostModel.Bundle;

namespace ClrLayout.Host.Dependencies;

/// <summary>The files within a single-file app. HostModel finds their list, but cannot read it.</summary>
internal static class Bundle
{
    private const int FirstVersionWithLocations = 2;
    private const int FirstVersionWithCompression = 6;

    /// <summary>The offsets and sizes of the two JSON files, which are in the list too, and the flags.</summary>
    private const int LocationBytes = 5 * sizeof(long);

    /// <summary>Nothing, if the file is no single-file app.</summary>
    public static long? HeaderOffset(string path)
    {
        try
        {
            return new FileInfo(path).Length > 0 && Bundler.IsBundle(path, out long offset) ? offset : null;
        }
        catch (Exception error) when (error is AppHostUpdateException or ArgumentException)
        {
            return null;
        }
    }

    public static void Extract(string path, long headerOffset, string folder)
    {
        try
        {
            using BinaryReader list = new(File.OpenRead(path));
            using FileStream contents = File.OpenRead(path);
            list.BaseStream.Position = headerOffset;
            uint version = list.ReadUInt32();
            list.ReadUInt32(); // the minor version
            int count = list.ReadInt32();
            list.ReadString(); // the bundle's id
            list.ReadBytes(version >= FirstVersionWithLocations ? LocationBytes : 0);
            for (int i = 0; i < count; i++)
            {
                contents.Position = list.ReadInt64();
                int size = checked((int)list.ReadInt64());
                bool isCompressed = version >= FirstVersionWithCompression && list.ReadInt64() != 0;
                list.ReadByte(); // the kind of file
                string name = list.ReadString();

                // Subfolders hold translations and content.
                if (name == Path.GetFileName(name) && Path.GetExtension(name) is ".dll" or ".json")
                {
                    File.WriteAllBytes(Path.Combine(folder, name), Read(contents, size, isCompressed));
                }
            }
        }
        catch (Exception error) when (error is IOException or InvalidDataException or ArgumentException or OverflowException or FormatException or OutOfMemoryException)
        {
            throw new InputException($"{path}: this single-file app is damaged: {error.Message}");
        }
    }

    private static byte[] Read(Stream contents, int size, bool isCompressed)
    {
        byte[] bytes = new byte[size];
        using DeflateStream? inflated = isCompressed ? new(contents, CompressionMode.Decompress, leaveOpen: true) : null;
        (inflated ?? contents).ReadExactly(bytes);
        return bytes;
    }
}
