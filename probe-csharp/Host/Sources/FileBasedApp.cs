using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Projects;
using NuGet.Packaging.Core;
using NuGet.Versioning;

namespace ClrLayout.Host.Sources;

/// <summary>A file for <c>dotnet run app.cs</c>, whose <c>#:</c> lines stand in for a project.</summary>
internal sealed class FileBasedApp(string path, List<string> directives)
{
    public IEnumerable<string> Symbols => Property("DefineConstants").SelectMany(symbols => symbols.Split(';', StringSplitOptions.TrimEntries));

    public bool DisablesRuntimeMarshalling => "true".Equals(Property("DisableRuntimeMarshalling").LastOrDefault(), StringComparison.OrdinalIgnoreCase);

    public IEnumerable<PackageDependency> Packages => ValuesOf("package").Select(package => package.Split('@', 2, StringSplitOptions.TrimEntries))
        .Where(package => package[0] != "")
        .Select(package => new PackageDependency(package[0], VersionRange.TryParse(package[^1], out VersionRange? range) ? range : VersionRange.All));

    public IEnumerable<ProjectReference> Projects => ValuesOf("project")
        .Select(project => Path.GetFullPath(project.Replace('\\', '/'), Path.GetDirectoryName(Path.GetFullPath(path))!))
        .SelectMany(project => Directory.Exists(project) ? Directory.GetFiles(project, "*.csproj") : [project])
        .Select(project => new ProjectReference(project));

    public IEnumerable<string> SharedFrameworks => ValuesOf("sdk").Contains("Microsoft.NET.Sdk.Web") ? [Dependencies.SharedFrameworks.AspNetCore] : [];

    /// <summary>The properties that a build of it would import, if there are any.</summary>
    public string? InheritedProperties => ProjectFinder.FoldersAbove(Path.GetFullPath(path)).Select(folder => Path.Combine(folder, "Directory.Build.props")).FirstOrDefault(File.Exists);

    /// <summary>Nothing, if the file has no such line before its code.</summary>
    public static FileBasedApp? Read(SourceFile file)
    {
        using StringReader text = new(file.Text);
        List<string> directives = [];
        while (text.ReadLine()?.Trim() is string line && line is "" or ['#' or '/' or '*', ..])
        {
            if (line is ['#', ':' or '!', ..])
            {
                directives.Add(line[2..].TrimStart());
            }
        }

        return directives.Count > 0 ? new FileBasedApp(file.Path, directives) : null;
    }

    /// <summary>Each value that it is set to.</summary>
    private IEnumerable<string> Property(string name) => ValuesOf("property").Select(property => property.Split('=', 2, StringSplitOptions.TrimEntries))
        .Where(setting => setting.Length == 2 && setting[0].Equals(name, StringComparison.OrdinalIgnoreCase)).Select(setting => setting[1]);

    private IEnumerable<string> ValuesOf(string kind) =>
        directives.Where(line => line.StartsWith($"{kind} ", StringComparison.Ordinal)).Select(line => line[kind.Length..].Trim());
}
