using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using Microsoft.Build.Definition;
using Microsoft.Build.Evaluation;
using Microsoft.Build.Evaluation.Context;
using Microsoft.Build.Exceptions;
using Microsoft.Build.Execution;
using NuGet.Frameworks;

namespace ClrLayout.Host.Projects;

/// <summary>Has MSBuild work out the properties and items of projects. No target runs, and nothing is written or fetched.</summary>
internal sealed class Evaluator(Target target)
{
    private const ProjectLoadSettings Lenient = ProjectLoadSettings.IgnoreMissingImports | ProjectLoadSettings.IgnoreEmptyImports | ProjectLoadSettings.IgnoreInvalidImports;

    private readonly ProjectCollection collection = new();
    private readonly EvaluationContext context = EvaluationContext.Create(EvaluationContext.SharingPolicy.Shared);
    private readonly Dictionary<string, Lazy<ProjectFile>> projects = [];

    /// <summary>The project, for the target framework that suits the runtime best.</summary>
    public ProjectFile Read(string path)
    {
        string fullPath = Path.GetFullPath(path);
        projects.TryAdd(fullPath, new Lazy<ProjectFile>(() => ReadAnew(fullPath)));
        return projects[fullPath].Value;
    }

    private ProjectFile ReadAnew(string path)
    {
        ProjectInstance project = Evaluate(path, framework: null);
        string[] aliases = project.GetPropertyValue("TargetFrameworks").Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        if (aliases.Length == 0 || project.GetPropertyValue("TargetFramework") != "")
        {
            return new ProjectFile(project, alias: null);
        }

        List<NuGetFramework> frameworks = [.. aliases.Select(NuGetFramework.Parse)];
        string alias = aliases[frameworks.IndexOf(TargetFrameworks.Choose(frameworks, target))];
        return new ProjectFile(Evaluate(path, alias), alias);
    }

    private ProjectInstance Evaluate(string path, string? framework)
    {
        Dictionary<string, string> properties = new() { ["Configuration"] = "Release", ["MSBuildEnableWorkloadResolver"] = "false" };
        if (framework is not null)
        {
            properties["TargetFramework"] = framework;
        }

        try
        {
            ProjectOptions options = new() { GlobalProperties = properties, LoadSettings = Lenient, ProjectCollection = collection, EvaluationContext = context };
            return ProjectInstance.FromFile(path, options);
        }
        catch (InvalidProjectFileException error)
        {
            throw new InputException($"{Words.ShortPath(path)}: {error.BaseMessage}");
        }
    }
}
