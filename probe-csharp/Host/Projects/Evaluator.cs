using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using Microsoft.Build.Construction;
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
        try
        {
            ProjectRootElement xml = ProjectRootElement.Open(path, collection);
            return Read(xml, absentSdk: ReplaceAbsentSdk(xml));
        }
        catch (InvalidProjectFileException error)
        {
            throw new InputException($"{Words.ShortPath(path)}: {error.BaseMessage}");
        }
    }

    /// <summary>An SDK from NuGet, such as Godot's, builds on the plain one, which finds the same files.</summary>
    private static string? ReplaceAbsentSdk(ProjectRootElement xml)
    {
        string[] absent = [.. xml.Sdk.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Where(sdk => !Sdk.HasProjectSdk(sdk))];
        if (absent.Length == 0)
        {
            return null;
        }

        xml.Sdk = "Microsoft.NET.Sdk";
        return absent[0];
    }

    private ProjectFile Read(ProjectRootElement xml, string? absentSdk)
    {
        ProjectInstance project = Evaluate(xml, framework: null);
        string[] aliases = project.GetPropertyValue("TargetFrameworks").Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        if (aliases.Length == 0 || project.GetPropertyValue("TargetFramework") != "")
        {
            return new ProjectFile(project, alias: null, absentSdk);
        }

        List<NuGetFramework> frameworks = [.. aliases.Select(NuGetFramework.Parse)];
        string alias = aliases[frameworks.IndexOf(TargetFrameworks.Choose(frameworks, target))];
        return new ProjectFile(Evaluate(xml, alias), alias, absentSdk);
    }

    private ProjectInstance Evaluate(ProjectRootElement xml, string? framework)
    {
        Dictionary<string, string> properties = new() { ["Configuration"] = "Release", ["MSBuildEnableWorkloadResolver"] = "false" };
        if (framework is not null)
        {
            properties["TargetFramework"] = framework;
        }

        ProjectOptions options = new() { GlobalProperties = properties, LoadSettings = Lenient, ProjectCollection = collection, EvaluationContext = context };
        return ProjectInstance.FromProjectRootElement(xml, options);
    }
}
