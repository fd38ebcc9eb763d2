using System;
using System.Collections.Generic;
using System.Collections.Immutable;
using System.IO;
using System.Linq;
using System.Reflection.PortableExecutable;
using System.Runtime.InteropServices;
using Microsoft.Diagnostics.Runtime;

namespace ClrLayout.Inspector;

/// <summary>Finds on this machine the assemblies whose metadata a dump leaves out. They are read, and never loaded.</summary>
/// <param name="places">Files and folders, which are tried before the path that the dump names.</param>
internal sealed class Images(List<string> places) : IFileLocator
{
    /// <summary>Whether the file is the build that has this time stamp and size.</summary>
    public static bool IsImage(string path, int timeStamp, int size)
    {
        try
        {
            // A pipe or a device has no length, and opening one could block.
            if (new FileInfo(path) is not { Exists: true, Length: > 0 })
            {
                return false;
            }

            using FileStream file = File.OpenRead(path);
            PEHeaders headers = new(file);
            return headers.CoffHeader.TimeDateStamp == timeStamp && headers.PEHeader?.SizeOfImage == size;
        }
        catch (Exception error) when (error is BadImageFormatException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            return false;
        }
    }

    public void Add(string folder) => places.Add(folder);

    public string? FindPEImage(string fileName, int buildTimeStamp, int imageSize, bool checkProperties)
    {
        IEnumerable<string> given = places.Select(place => Directory.Exists(place) ? Path.Combine(place, Path.GetFileName(fileName)) : place);

        // A path on another machine would be a download.
        bool isRemote = Uri.TryCreate(fileName, UriKind.Absolute, out Uri? uri) && uri.IsUnc;
        return (isRemote ? given : given.Append(fileName)).FirstOrDefault(path => IsImage(path, buildTimeStamp, imageSize));
    }

    /// <summary>Only native libraries go by a build id.</summary>
    public string? FindPEImage(string fileName, SymbolProperties archivedUnder, ImmutableArray<byte> buildIdOrUUID, OSPlatform originalPlatform, bool checkProperties) => null;
}
