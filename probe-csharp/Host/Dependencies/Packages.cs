using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Xml;
using ClrLayout.Host.Projects;
using NuGet.Frameworks;
using NuGet.Packaging;
using NuGet.Packaging.Core;

namespace ClrLayout.Host.Dependencies;

/// <summary>Picks out of a NuGet package what is meant for a runtime.</summary>
internal static class Packages
{
    /// <summary>Such as lib/net8.0. One for the runtime's own system comes first, since the plain one may then be a stub.</summary>
    /// <param name="files">The package's files, with / between folders.</param>
    public static string? LibraryFolder(IEnumerable<string> files, Target target)
    {
        // The name _._ marks a framework that needs no assembly.
        List<string> folders = [.. files
            .Where(file => file.EndsWith(".dll", StringComparison.OrdinalIgnoreCase) || file.EndsWith("/_._", StringComparison.Ordinal))
            .Select(file => file[..Math.Max(0, file.LastIndexOf('/'))]).Distinct()];
        List<(string Folder, NuGetFramework Framework)> choices = [.. target.RuntimeIdentifiers().Select(system => $"runtimes/{system}/lib").Append("lib")
            .Select(parent => BestIn(parent, folders, target)).OfType<(string, NuGetFramework)>()];
        return choices.OrderBy(choice => !TargetFrameworks.Fits(choice.Framework, target)).Select(choice => choice.Folder).FirstOrDefault();
    }

    public static List<PackageDependency> Dependencies(NuspecReader manifest, Target target)
    {
        List<PackageDependencyGroup> groups = [.. manifest.GetDependencyGroups()];
        if (groups.Count == 0)
        {
            return [];
        }

        NuGetFramework chosen = TargetFrameworks.Choose(groups.ConvertAll(group => group.TargetFramework), target);
        return [.. groups.First(group => group.TargetFramework.Equals(chosen)).Packages];
    }

    /// <summary>Blames this file if the reading fails on what makes no sense.</summary>
    public static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is InvalidDataException or PackagingException or XmlException or ArgumentException)
        {
            throw new InputException($"{path}: not a readable NuGet package: {error.Message}");
        }
    }

    private static (string Folder, NuGetFramework Framework)? BestIn(string parent, List<string> folders, Target target)
    {
        Dictionary<NuGetFramework, string> byFramework = [];
        foreach (string folder in folders.Where(folder => $"{folder}/".StartsWith($"{parent}/", StringComparison.OrdinalIgnoreCase)))
        {
            string name = folder[parent.Length..].TrimStart('/');
            if (!name.Contains('/'))
            {
                byFramework.TryAdd(name == "" ? NuGetFramework.AnyFramework : NuGetFramework.ParseFolder(name), folder);
            }
        }

        if (byFramework.Count == 0)
        {
            return null;
        }

        NuGetFramework best = TargetFrameworks.Choose(byFramework.Keys, target);
        return (byFramework[best], best);
    }
}
