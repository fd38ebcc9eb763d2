using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using NuGet.Configuration;
using NuGet.Packaging;
using NuGet.Packaging.Core;
using NuGet.Versioning;

namespace ClrLayout.Host.Dependencies;

internal sealed record Package(string Id, NuGetVersion Version);

/// <summary>The packages that NuGet has on this machine. Nothing is fetched.</summary>
/// <param name="near">The folder whose NuGet.config says where they are.</param>
/// <param name="assetsFile">Where a restore has listed the versions that it chose, if there has been one.</param>
internal sealed class PackageCache(string near, Target target, string? assetsFile = null)
{
    private readonly string assets = File.Exists(assetsFile) ? File.ReadAllText(assetsFile) : "";
    private readonly string root = FindRoot(near);

    public IEnumerable<NuGetVersion> Versions(string id) => VersionsIn(Path.Combine(root, id.ToLowerInvariant()));

    public string FolderOf(Package package) => Path.Combine(root, package.Id.ToLowerInvariant(), package.Version.ToNormalizedString().ToLowerInvariant());

    /// <summary>The versions that a folder's subfolders are named for, newest first.</summary>
    public static IEnumerable<NuGetVersion> VersionsIn(string folder) => Directory.Exists(folder)
        ? Directory.EnumerateDirectories(folder).Select(it => NuGetVersion.TryParse(Path.GetFileName(it), out NuGetVersion? version) ? version : null).OfType<NuGetVersion>().OrderDescending()
        : [];

    /// <summary>The folder of a package's assemblies for the runtime.</summary>
    public string? Library(Package package)
    {
        string folder = FolderOf(package);
        if (!Directory.Exists(folder))
        {
            return null;
        }

        IEnumerable<string> files = Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(folder, file).Replace('\\', '/'));
        return Packages.LibraryFolder(files, target) is string library ? Path.Combine(folder, library) : null;
    }

    /// <summary>Whether one of its analyzers names an interface of source generators.</summary>
    public bool HasGenerator(Package package)
    {
        string analyzers = Path.Combine(FolderOf(package), "analyzers");
        return Directory.Exists(analyzers) && Directory.EnumerateFiles(analyzers, "*.dll", SearchOption.AllDirectories)
            .Where(file => !file.EndsWith(".resources.dll", StringComparison.Ordinal)).Select(File.ReadAllBytes)
            .Any(bytes => bytes.AsSpan().IndexOf("IIncrementalGenerator\0"u8) >= 0 || bytes.AsSpan().IndexOf("ISourceGenerator\0"u8) >= 0);
    }

    /// <summary>These packages and all that they depend on. The nearest mention of a package decides its version.</summary>
    /// <param name="absent">Is given those of <paramref name="packages"/> that are not here.</param>
    public List<Package> Closure(IEnumerable<PackageDependency> packages, List<string> absent)
    {
        List<Package> found = [];
        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        List<PackageDependency> pending = [.. packages];
        int direct = pending.Count;
        for (int i = 0; i < pending.Count; i++)
        {
            if (!seen.Add(pending[i].Id))
            {
                continue;
            }

            if (Find(pending[i], isDirect: i < direct) is Package package)
            {
                found.Add(package);
                pending.AddRange(DependenciesOf(FolderOf(package)));
            }
            else if (i < direct)
            {
                absent.Add(pending[i].Id);
            }
        }

        return found;
    }

    /// <summary>Those that the manifest in an unpacked package's folder names.</summary>
    public IEnumerable<PackageDependency> DependenciesOf(string folder) =>
        Directory.EnumerateFiles(folder, "*.nuspec").FirstOrDefault() is string manifest
            ? Packages.Guard(manifest, () => Packages.Dependencies(new NuspecReader(manifest), target))
            : [];

    /// <summary>The version that a restore chose. With no restore, the very one that a project names, or the nearest that a package allows.</summary>
    private Package? Find(PackageDependency wanted, bool isDirect)
    {
        VersionRange range = wanted.VersionRange;
        List<NuGetVersion> versions = [.. Versions(wanted.Id)];
        NuGetVersion? restored = range.FindBestMatch(versions.Where(version => assets.Contains($"\"{wanted.Id}/{version.ToNormalizedString()}\"", StringComparison.OrdinalIgnoreCase)));
        NuGetVersion? nearest = range.FindBestMatch(versions);
        bool mayBeNewer = !isDirect || range.IsFloating || !range.IsMinInclusive;
        bool isExact = nearest is not null && nearest == range.MinVersion;
        NuGetVersion? chosen = isDirect && isExact ? nearest : restored ?? (mayBeNewer ? nearest : null);
        return chosen is null ? null : new Package(wanted.Id, chosen);
    }

    private static string FindRoot(string near)
    {
        try
        {
            return SettingsUtility.GetGlobalPackagesFolder(Settings.LoadDefaultSettings(near));
        }
        catch (NuGetConfigurationException)
        {
            return SettingsUtility.GetGlobalPackagesFolder(NullSettings.Instance);
        }
    }
}
