using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Projects;
using NuGet.Versioning;

namespace ClrLayout.Host.Dependencies;

/// <summary>Finds ASP.NET Core and the desktop framework, installed or in the NuGet cache.</summary>
internal static class SharedFrameworks
{
    public const string AspNetCore = "Microsoft.AspNetCore.App";
    public const string Desktop = "Microsoft.WindowsDesktop.App";

    /// <param name="wanted">Framework references, which may name a part: Microsoft.WindowsDesktop.App.WPF.</param>
    public static IEnumerable<Place> Find(IEnumerable<string> wanted, PackageCache cache, Target target)
    {
        int release = TargetFrameworks.Of(target).Version.Major;
        foreach (string name in ((string[])[AspNetCore, Desktop]).Where(name => wanted.Any(it => it.StartsWith(name, StringComparison.OrdinalIgnoreCase))))
        {
            foreach ((string folder, int major) in Copies(name, cache, target).OrderBy(copy => Math.Abs(copy.Release - release)).Take(1))
            {
                yield return new Place(folder, major == release ? null : $"of .NET {major}, since {name} {release} is not on this machine");
            }
        }
    }

    /// <summary>Reference assemblies come last. They have no fields, but they tell a class from a struct.</summary>
    private static IEnumerable<(string Folder, int Release)> Copies(string name, PackageCache cache, Target target)
    {
        string installed = Path.Combine(Sdk.DotnetRoot, "shared", name);
        foreach (NuGetVersion version in PackageCache.VersionsIn(installed))
        {
            yield return (Path.Combine(installed, version.ToString()), version.Major);
        }

        foreach (string platform in (string[])[target.Platform, "win-x64", "linux-x64"])
        {
            string pack = $"{name}.Runtime.{platform}";
            foreach (NuGetVersion version in cache.Versions(pack))
            {
                yield return (Path.Combine(cache.FolderOf(new Package(pack, version)), "runtimes", platform, "lib", FrameworkOf(version)), version.Major);
            }
        }

        foreach (NuGetVersion version in cache.Versions($"{name}.Ref"))
        {
            yield return (Path.Combine(cache.FolderOf(new Package($"{name}.Ref", version)), "ref", FrameworkOf(version)), version.Major);
        }
    }

    private static string FrameworkOf(NuGetVersion version) => $"{(version.Major < 5 ? "netcoreapp" : "net")}{version.Major}.{version.Minor}";
}
