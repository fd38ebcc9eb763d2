using System;
using System.Collections.Generic;
using System.Diagnostics;
using System.IO;
using System.Linq;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Diagnostics.Runtime;

namespace ClrLayout.Inspector;

/// <summary>A runtime on this machine. Its debugging library can read a process of the very same build, and no other.</summary>
internal sealed record RuntimeFolder(string Path)
{
    /// <summary>A build id is in a library's headers.</summary>
    private const int HeaderBytes = 1 << 16;
    private const int ShortestBuildId = 16;

    public string DebuggingLibrary => Library("mscordaccore");

    /// <summary>Such as 10.0.12, or 11.0.0-rc.1.26431.5.</summary>
    public string Version =>
        Regex.Replace(FileVersionInfo.GetVersionInfo(System.IO.Path.Combine(Path, "System.Private.CoreLib.dll")).ProductVersion!, @"(-servicing|-rtm|\+).*", "");

    public int Release => int.Parse(Version.Split('.')[0], provider: null);

    public static RuntimeFolder? Matching(ClrInfo clr, List<string> folders) =>
        folders.Select(path => new RuntimeFolder(path)).FirstOrDefault(folder => File.Exists(folder.DebuggingLibrary) && folder.IsBuildOf(clr));

    /// <summary>The version of a dump's runtime, where there is no debugging library to ask.</summary>
    public static string? VersionOf(ClrInfo clr)
    {
        string folder = System.IO.Path.GetFileName(System.IO.Path.GetDirectoryName(clr.ModuleInfo.FileName)) ?? "";
        if (Regex.IsMatch(folder, @"^\d+\.\d+\.\d+(-[\w.]+)?$"))
        {
            return folder;
        }

        // From .NET 5, the file version 8.0.2225.1 is that of 8.0.22, built in 2025.
        Version? file = clr.Version.Major > 0 && !clr.IsSingleFile ? clr.Version : FileVersionIn(clr);
        return file is { Major: >= 5 } ? $"{file.Major}.{file.Minor}.{file.Build / 100}" : null;
    }

    /// <summary>Outside Windows it is a string in the library's data.</summary>
    private static Version? FileVersionIn(ClrInfo clr)
    {
        const int Page = 4096;
        const int MostPages = 1 << 14;
        byte[] pages = new byte[2 * Page];
        for (long page = 0; page < Math.Min(clr.ModuleInfo.ImageSize / Page, MostPages); page++)
        {
            int length = clr.DataTarget.DataReader.Read(clr.ModuleInfo.ImageBase + (ulong)(page * Page), pages);
            if (Regex.Match(Encoding.Latin1.GetString(pages, 0, length), @"@\(#\)Version ([\d.]+) ") is { Success: true } match)
            {
                return System.Version.TryParse(match.Groups[1].Value, out Version? version) ? version : null;
            }
        }

        return null;
    }

    private bool IsBuildOf(ClrInfo clr)
    {
        if (OperatingSystem.IsWindows())
        {
            return Images.IsImage(Library("coreclr"), clr.IndexTimeStamp, clr.IndexFileSize);
        }

        using BinaryReader library = new(File.OpenRead(Library("coreclr")));
        return clr.BuildId is { IsDefault: false, Length: >= ShortestBuildId } id && library.ReadBytes(HeaderBytes).IndexOf(id.AsSpan()) >= 0;
    }

    private string Library(string name) =>
        System.IO.Path.Combine(Path, OperatingSystem.IsWindows() ? $"{name}.dll" : OperatingSystem.IsMacOS() ? $"lib{name}.dylib" : $"lib{name}.so");
}
