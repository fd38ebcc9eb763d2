using System;
using System.Collections.Generic;
using System.IO;
using ClrLayout.Host.Reading;
using Microsoft.CodeAnalysis;

namespace ClrLayout.Host.Sources;

/// <summary>An assembly that a compilation can refer to.</summary>
internal sealed record ReferencedAssembly(string Name, Version Version, Guid Id, MetadataReference Reference)
{
    /// <param name="place">A folder or a file.</param>
    public static IEnumerable<ReferencedAssembly> AllIn(string place)
    {
        foreach (string path in AssemblySet.FilesIn(place))
        {
            using AssemblyFile? file = AssemblySet.TryOpen(path);
            if (file is not null)
            {
                // Mapped rather than read: the compiler looks at little of most of them.
                yield return new ReferencedAssembly(file.Name, file.Version, file.Id, AssemblyMetadata.CreateFromStream(File.OpenRead(path)).GetReference(filePath: path));
            }
        }
    }
}
