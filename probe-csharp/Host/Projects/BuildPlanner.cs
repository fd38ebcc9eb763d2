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

        IEnumerable<string> files = projects.SelectMany(project => project.Sources.Concat(project.Imports).Concat(project.Assemblies).Concat(project.AllProjects));

        // A restore rewrites these, from the others.
        bool IsRestored(string file) => Path.GetFileName(file).Contains(".nuget.g.");
        return new BuildPlan(
            projects[0].Alias,
            projects[0].TargetFileName,
            Folders: [.. projects.Select(project => project.Folder).Distinct()],
            Files: [.. files.Where(file => !IsRestored(file)).Distinct()]);
    }
}
