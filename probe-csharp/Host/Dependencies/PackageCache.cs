using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using NuGet.Configuration;
using NuGet.Packaging;
using NuGet.Packaging.Core;
using NuGet.Versioning;

namespace ClrLayout.Host.Dependencies;

/// <summary>The packages that NuGet has on this machine. Nothing is fetched.</summary>
/// <param name="near">The folder whose NuGet.config says where they are.</param>
internal sealed class PackageCache(string near, Target target)
{
    private readonly string root = FindRoot(near);

    public IEnumerable<NuGetVersion> Versions(string id) => VersionsIn(Path.Combine(root, id.ToLowerInvariant()));

    public string FolderOf(string id, NuGetVersion version) => Path.Combine(root, id.ToLowerInvariant(), version.ToNormalizedString().ToLowerInvariant());

    /// <summary>The versions that a folder's subfolders are named for, newest first.</summary>
    public static IEnumerable<NuGetVersion> VersionsIn(string folder) => Directory.Exists(folder)
        ? Directory.EnumerateDirectories(folder).Select(it => NuGetVersion.TryParse(Path.GetFileName(it), out NuGetVersion? version) ? version : null).OfType<NuGetVersion>().OrderDescending()
        : [];

    /// <summary>The folder of a package's assemblies for the runtime.</summary>
    public string? Library(string id, NuGetVersion version)
    {
        string folder = FolderOf(id, version);
        if (!Directory.Exists(folder))
        {
            return null;
        }

        IEnumerable<string> files = Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(folder, file).Replace('\\', '/'));
        return Packages.LibraryFolder(files, target) is string library ? Path.Combine(folder, library) : null;
    }

    /// <summary>The libraries of these packages and of all that they depend on. The nearest mention of a package decides its version.</summary>
    /// <param name="absent">Is given those of <paramref name="packages"/> that are not here.</param>
    public List<string> Libraries(IEnumerable<PackageDependency> packages, List<string> absent)
    {
        List<string?> libraries = [];
        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        List<PackageDependency> pending = [.. packages];
        int direct = pending.Count;
        for (int i = 0; i < pending.Count; i++)
        {
            (string id, VersionRange range) = (pending[i].Id, pending[i].VersionRange);
            if (!seen.Add(id))
            {
                continue;
            }

            // A restore takes the very version that is named, but may raise one that two packages ask for.
            bool mayBeNewer = i >= direct || range.IsFloating || !range.IsMinInclusive;
            if (range.FindBestMatch(Versions(id)) is NuGetVersion version && (mayBeNewer || version == range.MinVersion))
            {
                libraries.Add(Library(id, version));
                pending.AddRange(DependenciesOf(FolderOf(id, version)));
            }
            else if (i < direct)
            {
                absent.Add(id);
            }
        }

        return [.. libraries.OfType<string>()];
    }

    /// <summary>Those that the manifest in an unpacked package's folder names.</summary>
    public IEnumerable<PackageDependency> DependenciesOf(string folder) =>
        Directory.EnumerateFiles(folder, "*.nuspec").FirstOrDefault() is string manifest
            ? Packages.Guard(manifest, () => Packages.Dependencies(new NuspecReader(manifest), target))
            : [];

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
