using System;
using System.IO;

namespace ClrLayout.Host;

internal static class Scratch
{
    public static string NewFolder(string within) => Directory.CreateDirectory(Path.Combine(within, $"{Guid.NewGuid():N}")).FullName;
}
