using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;

namespace ClrLayout.Host.Sources;

/// <summary>Projects that are all the C# files of a folder: Unity's, and those whose project file MSBuild cannot read.</summary>
internal static class FolderProjects
{
    /// <summary>The folder of one of Unity's assemblies: it has a definition, or it is the whole of a game's assets.</summary>
    public static bool IsOfUnity(string folder) => Directory.EnumerateFiles(folder, "*.asmdef", ProjectFinder.AnyCase).Any()
        || (Path.GetFileName(folder) == "Assets" && Directory.Exists(Path.Combine(folder, "..", "ProjectSettings")));

    public static List<string> FilesOf(string folder) => [.. FilesBelow(folder).Order(StringComparer.OrdinalIgnoreCase)];

    private static IEnumerable<string> FilesBelow(string folder) => Directory.EnumerateFiles(folder, "*.cs", ProjectFinder.AnyCase)
        .Concat(Directory.EnumerateDirectories(folder, "*", ProjectFinder.AnyCase).Where(BelongsToItsParent).SelectMany(FilesBelow));

    private static bool BelongsToItsParent(string folder) => Path.GetFileName(folder) is not ("bin" or "obj")
        && new DirectoryInfo(folder).LinkTarget is null && !IsOfUnity(folder) && !Directory.EnumerateFiles(folder, "*.csproj", ProjectFinder.AnyCase).Any();
}
