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
        List<ProjectFile> projects = [evaluator.Read(request.Project)];
        for (int i = 0; i < projects.Count; i++)
        {
            projects.AddRange([.. projects[i].AllProjects.Where(File.Exists).Select(path => evaluator.Read(path, projects[0].Framework)).Except(projects)]);
        }

        // A wildcard may reach beyond the project. Of a folder above that, only its own list of files is watched.
        List<string> homes = [.. projects.Select(project => project.Folder + Path.DirectorySeparatorChar)];
        ILookup<bool, string> outside = projects.SelectMany(project => project.Sources).Select(file => Path.GetDirectoryName(file) + Path.DirectorySeparatorChar).Distinct()
            .Where(folder => !homes.Any(home => folder.StartsWith(home, StringComparison.Ordinal)))
            .ToLookup(folder => homes.Any(home => home.StartsWith(folder, StringComparison.Ordinal)));
        IEnumerable<string> files = projects.SelectMany(project => project.Sources.Concat(project.Imports).Concat(project.Assemblies).Concat(project.AllProjects));

        // A restore rewrites these, from the others.
        bool IsRestored(string file) => Path.GetFileName(file).Contains(".nuget.g.");
        return new BuildPlan(
            projects[0].Alias,
            projects[0].TargetFileName,
            Folders: [.. homes.Concat(outside[false]).Distinct()],
            Files: [.. files.Where(file => !IsRestored(file)).Concat(outside[true]).Distinct()]);
    }
}
