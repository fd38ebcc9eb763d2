using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using Microsoft.Extensions.DependencyModel;

namespace ClrLayout.Host.Dependencies;

/// <summary>The assemblies that an app has for single platforms, which its deps.json names under <c>runtimeTargets</c>.</summary>
internal sealed class RuntimeTargets
{
    /// <summary>By full path, each assembly that the host would not load, with the one that takes its place if one does.</summary>
    private readonly Dictionary<string, string?> replacements = [];

    public RuntimeTargets(IEnumerable<string> folders, Target target)
    {
        foreach (string folder in folders.Select(Path.GetFullPath).Distinct().Where(Directory.Exists))
        {
            foreach (RuntimeLibrary library in DependencyFinder.LibrariesBeside(folder))
            {
                Choose(library.RuntimeAssemblyGroups, folder, target);
            }
        }
    }

    /// <summary>Those that the host would load on this platform.</summary>
    public List<string> Chosen { get; } = [];

    /// <summary>The file that the host would load in the place of this one: itself, another, or none.</summary>
    public string? InPlaceOf(string path) => replacements.GetValueOrDefault(Path.GetFullPath(path), path);

    /// <summary>The host takes a library's assemblies for the nearest platform, and the portable ones only if there are none.</summary>
    private void Choose(IReadOnlyList<RuntimeAssetGroup> groups, string folder, Target target)
    {
        // The portable ones lie in the app's folder itself, wherever they lay in their package.
        IEnumerable<string> FilesOf(RuntimeAssetGroup group) =>
            group.AssetPaths.Select(path => Path.GetFullPath(Path.Join(folder, string.IsNullOrEmpty(group.Runtime) ? Path.GetFileName(path) : path)));
        RuntimeAssetGroup? nearest = target.RuntimeIdentifiers().SelectMany(platform => groups.Where(group => group.Runtime == platform)).FirstOrDefault();
        List<string> chosen = nearest is null ? [] : [.. FilesOf(nearest).Where(File.Exists)];
        Chosen.AddRange(chosen);
        foreach (RuntimeAssetGroup group in groups.Where(group => group != nearest))
        {
            foreach (string file in FilesOf(group))
            {
                string? namesake = chosen.Find(it => Path.GetFileName(it).Equals(Path.GetFileName(file), StringComparison.OrdinalIgnoreCase));
                replacements[file] = string.IsNullOrEmpty(group.Runtime) ? namesake ?? file : null;
            }
        }
    }
}
