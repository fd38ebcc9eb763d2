using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Text.Json;
using ClrLayout.Host.Reading;
using Microsoft.Extensions.DependencyModel;
using NuGet.Versioning;

namespace ClrLayout.Host.Dependencies;

/// <summary>Looks on disk for what built assemblies refer to, and do not have beside them.</summary>
internal static class DependencyFinder
{
    public static List<Place> Find(List<string> inputs, List<string> references, Target target)
    {
        HashSet<string> atHand = new(inputs.Concat(references.Append(target.Framework).SelectMany(AssemblySet.FilesIn)).Select(path => Path.GetFileNameWithoutExtension(path)), StringComparer.OrdinalIgnoreCase);
        List<Place> places = [];
        foreach (IGrouping<string, string> files in inputs.GroupBy(path => Path.GetDirectoryName(Path.GetFullPath(path))!))
        {
            List<(string Name, Version Version)> lacking = [.. AssemblySet.FilesIn(files.Key).SelectMany(ReferencesOf).Distinct().Where(it => !atHand.Contains(it.Name))];
            if (lacking.Count > 0)
            {
                places.AddRange(Search(files.Key, lacking, target));
            }
        }

        return places;
    }

    /// <summary>Those of each deps.json in a folder.</summary>
    public static IEnumerable<RuntimeLibrary> LibrariesBeside(string folder) =>
        Directory.EnumerateFiles(folder, "*.deps.json").Order(StringComparer.Ordinal).SelectMany(LibrariesIn);

    /// <summary>Nothing, if the file is no such manifest.</summary>
    private static IReadOnlyList<RuntimeLibrary> LibrariesIn(string depsFile)
    {
        try
        {
            using FileStream stream = File.OpenRead(depsFile);
            using DependencyContextJsonReader reader = new();
            return reader.Read(stream).RuntimeLibraries;
        }
        catch (Exception error) when (error is JsonException or FormatException or InvalidOperationException or ArgumentException)
        {
            return [];
        }
    }

    /// <summary>The surest places come first.</summary>
    private static IEnumerable<Place> Search(string folder, List<(string Name, Version Version)> lacking, Target target)
    {
        PackageCache cache = new(folder, target);
        IEnumerable<string?> listed = LibrariesBeside(folder)
            .Where(library => library.Type == "package")
            .Select(library => NuGetVersion.TryParse(library.Version, out NuGetVersion? version) ? cache.Library(new Package(library.Name, version)) : null);

        // The assembly may itself lie in an unpacked package, under lib/net8.0.
        IEnumerable<string?> ofPackage = cache.Closure(cache.DependenciesOf(Path.GetFullPath(Path.Combine(folder, "..", ".."))), absent: []).Select(cache.Library);
        return listed.Concat(ofPackage).OfType<string>().Select(library => new Place(library))
            .Concat(SharedFrameworks.Find([SharedFrameworks.AspNetCore, SharedFrameworks.Desktop], cache, target))
            .Concat(lacking.SelectMany(it => ByName(it.Name, it.Version, cache)));
    }

    /// <summary>Most packages are named after their assembly, but several releases of one may share an assembly version.</summary>
    private static IEnumerable<Place> ByName(string name, Version version, PackageCache cache)
    {
        bool HasIt(string? library)
        {
            using AssemblyFile? file = library is null ? null : AssemblySet.TryOpen(Path.Combine(library, $"{name}.dll"));
            return file?.Version == version;
        }

        return cache.Versions(name).Select(release => cache.Library(new Package(name, release))).Where(HasIt).Take(1)
            .Select(library => new Place(library!, "the newest in the NuGet cache with the right name and assembly version"));
    }

    private static List<(string Name, Version Version)> ReferencesOf(string path)
    {
        using AssemblyFile? file = AssemblySet.TryOpen(path);
        try
        {
            return file is null ? [] : [.. file.Reader.AssemblyReferences.Select(file.Reader.GetAssemblyReference).Select(it => (file.Reader.GetString(it.Name), it.Version))];
        }
        catch (BadImageFormatException)
        {
            return []; // It is blamed when it is read.
        }
    }
}
