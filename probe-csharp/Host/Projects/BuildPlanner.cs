using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;

namespace ClrLayout.Host.Projects;

/// <summary>Says how to build a project for a runtime, and what that build depends on.</summary>
internal static class BuildPlanner
{
    public static BuildPlan Plan(PlanRequest request)
    {
        Evaluator evaluator = new(request.Target);
        List<ProjectFile> projects = [evaluator.Read(new ProjectReference(request.Project))];
        for (int i = 0; i < projects.Count; i++)
        {
            projects.AddRange([.. projects[i].AllProjects.Where(it => File.Exists(it.Path)).Select(it => evaluator.Read(it, projects[0].Framework)).Except(projects)]);
        }

        // A restore rewrites these, from the others.
        static bool IsRestored(string file) => Path.GetFileName(file).Contains(".nuget.g.");
        ILookup<bool, string> byWildcard = projects.SelectMany(project => PathsWrittenIn(project, evaluator)).ToLookup(path => path.Contains('*'));
        IEnumerable<string> files = projects.SelectMany(project => project.Sources.Concat(project.OwnFiles).Concat(project.Assemblies).Concat(project.AllProjects.Select(it => it.Path)));
        IEnumerable<string> wildcardRoots = byWildcard[true].Select(path => Path.GetDirectoryName(path[..(path.IndexOf('*') + 1)])!);
        return new BuildPlan(
            projects[0].Alias,
            projects[0].TargetFileName,
            Folders: [.. projects.Select(project => project.Folder).Concat(wildcardRoots.Where(IsWorthWatching)).Distinct()],
            Files: [.. files.Concat(byWildcard[false]).Where(file => !IsRestored(file)).Distinct()]);
    }

    /// <summary>What its imports and its Compile items name, which need not be there yet.</summary>
    private static IEnumerable<string> PathsWrittenIn(ProjectFile project, Evaluator evaluator) => project.OwnFiles.Select(evaluator.Xml).SelectMany(xml =>
    {
        IEnumerable<string> imports = xml.Imports.Select(import => import.Project).Where(IsPlain).Select(path => project.PathOf(path, xml.FullPath, xml.DirectoryPath));
        IEnumerable<string> sources = xml.Items.Where(item => item.ItemType == "Compile").SelectMany(item => item.Include.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries));
        return imports.Concat(sources.Where(IsPlain).Select(path => project.PathOf(path, xml.FullPath, project.Folder)));
    });

    /// <summary>Functions, items and metadata have a meaning only where they stand.</summary>
    private static bool IsPlain(string path) => !((string[])["$([", "@(", "%(", "')", ".Replace"]).Any(path.Contains);

    /// <summary>A property that is not set can turn a wildcard on the whole disk, and a build writes to obj.</summary>
    private static bool IsWorthWatching(string folder) => Path.GetDirectoryName(folder) is not null && !folder.Split(Path.DirectorySeparatorChar).Contains("obj");
}
