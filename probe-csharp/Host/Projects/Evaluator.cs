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

/// <summary>Has MSBuild work out the properties and items of projects. No target runs, and nothing is fetched.</summary>
internal sealed class Evaluator(Target target)
{
    private const ProjectLoadSettings Lenient = ProjectLoadSettings.IgnoreMissingImports | ProjectLoadSettings.IgnoreEmptyImports | ProjectLoadSettings.IgnoreInvalidImports;

    private readonly ProjectCollection collection = new();
    private readonly EvaluationContext context = EvaluationContext.Create(EvaluationContext.SharingPolicy.Shared);

    // A Lazy remembers a failure too.
    private readonly Dictionary<(ProjectReference Project, string? Alias), Lazy<ProjectFile>> projects = [];

    /// <summary>The project, for the target framework that suits the runtime best.</summary>
    /// <param name="consumer">The framework of a project that uses this one. That decides instead, as in a build.</param>
    public ProjectFile Read(ProjectReference reference, NuGetFramework? consumer = null)
    {
        ProjectReference project = reference with { Path = Path.GetFullPath(reference.Path) };
        ProjectFile outer = Read(project, alias: null);
        List<NuGetFramework> frameworks = outer.Aliases.ConvertAll(alias => TargetFrameworks.TryParse(() => NuGetFramework.Parse(alias)) ?? NuGetFramework.UnsupportedFramework);
        if (frameworks.Count == 0)
        {
            return outer;
        }

        NuGetFramework chosen = (consumer is null ? null : new FrameworkReducer().GetNearest(consumer, frameworks)) ?? TargetFrameworks.Choose(frameworks, target);
        return Read(project, alias: outer.Aliases[frameworks.IndexOf(chosen)]);
    }

    /// <summary>A project's own file or one of its imports, as it is written.</summary>
    public ProjectRootElement Xml(string path) => ProjectRootElement.Open(path, collection);

    private ProjectFile Read(ProjectReference project, string? alias)
    {
        projects.TryAdd((project, alias), new Lazy<ProjectFile>(() => Evaluate(project, alias)));
        return projects[(project, alias)].Value;
    }

    private ProjectFile Evaluate(ProjectReference project, string? alias)
    {
        Dictionary<string, string> properties = new(StringComparer.OrdinalIgnoreCase) { ["Configuration"] = "Release", ["MSBuildEnableWorkloadResolver"] = "false" };
        foreach (string[] setting in project.Properties.Split(';').Select(it => it.Split('=', 2, StringSplitOptions.TrimEntries)).Where(it => it.Length == 2))
        {
            properties[setting[0]] = setting[1];
        }

        if (alias is not null)
        {
            properties["TargetFramework"] = alias;
        }

        try
        {
            ProjectRootElement xml = Xml(project.Path);
            string? absentSdk = ReplaceAbsentSdk(xml) ?? (alias is null ? null : Read(project, alias: null).AbsentSdk);
            ProjectOptions options = new() { GlobalProperties = properties, LoadSettings = Lenient, ProjectCollection = collection, EvaluationContext = context };
            return new ProjectFile(ProjectInstance.FromProjectRootElement(xml, options), alias, absentSdk);
        }
        catch (Exception error) when (error is InvalidProjectFileException or ArgumentException)
        {
            throw new InputException($"{Words.ShortPath(project.Path)}: {(error as InvalidProjectFileException)?.BaseMessage ?? error.Message}");
        }
    }

    /// <summary>An SDK from NuGet, such as Godot's, builds on the plain one, which finds the same files. Only our copy is changed.</summary>
    private static string? ReplaceAbsentSdk(ProjectRootElement xml)
    {
        string? absent = xml.Sdk.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).FirstOrDefault(sdk => !Sdk.HasProjectSdk(sdk));
        if (absent is not null)
        {
            xml.Sdk = "Microsoft.NET.Sdk";
        }

        return absent;
    }
}
