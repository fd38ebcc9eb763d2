using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Dependencies;
using ClrLayout.Host.Projects;
using Microsoft.CodeAnalysis.CSharp;

namespace ClrLayout.Host.Sources;

/// <summary>Sorts the C# files that were given into the units that a build would compile them in.</summary>
internal sealed class UnitMaker
{
    private readonly ImportRequest request;
    private readonly List<string> notes;
    private readonly List<string> symbols;
    private readonly UnitList units;
    private readonly ProjectFinder finder;
    private readonly ProjectUnits projects;
    private readonly Dictionary<string, (Unit Unit, HashSet<string> Files)> folders = [];

    private UnitMaker(ImportRequest request, List<string> notes)
    {
        this.request = request;
        this.notes = notes;
        symbols = [.. TargetFrameworks.Symbols(TargetFrameworks.Of(request.Target)), .. request.Defines];
        units = new UnitList(request);
        finder = new ProjectFinder(new Lazy<Evaluator>(() => new Evaluator(request.Target)), request.Target, notes);
        projects = new ProjectUnits(request, finder, units);
    }

    /// <summary>Each unit comes after those that it uses.</summary>
    public static List<Unit> Make(ImportRequest request, List<string> notes) => new UnitMaker(request, notes).Make();

    private List<Unit> Make()
    {
        List<(SourceFile File, ProjectFile? Around)> loose = [];
        foreach (SourceFile file in request.Sources.OrderBy(FullPath, StringComparer.OrdinalIgnoreCase))
        {
            if ((AppUnit(file) ?? ProjectUnit(file) ?? FolderUnit(file)) is Unit unit)
            {
                unit.Given[FullPath(file)] = file;
            }
            else
            {
                loose.Add((file, file.InProject ? finder.Around(FullPath(file)) : null));
            }
        }

        // Those that lie in no project come last, and can use all the others.
        foreach (IGrouping<ProjectFile?, SourceFile> files in loose.GroupBy(it => it.Around, it => it.File).OrderBy(files => files.Key is null))
        {
            AddLoose([.. files], neighbour: files.Key is null ? null : projects.Of(files.Key));
        }

        notes.AddRange(projects.Notes());
        return units.All;
    }

    private static string FullPath(SourceFile file) => Path.GetFullPath(file.Path);

    private Unit? AppUnit(SourceFile file)
    {
        if (FileBasedApp.Read(file) is not FileBasedApp app)
        {
            return null;
        }

        Unit unit = new(units.NewName(Path.GetFileNameWithoutExtension(file.Path)))
        {
            Files = [FullPath(file)],
            HasAllFiles = true,
            Symbols = [.. symbols, .. app.Symbols],
            DisablesRuntimeMarshalling = app.DisablesRuntimeMarshalling,
            Usings = [.. Usings.Implicit],
            AssumedUsings = [.. Usings.Likely],
        };
        if (file.InProject && app.InheritedProperties is string properties)
        {
            notes.Add($"a file-based app was read without the symbols and usings that {Words.ShortPath(properties)} may add");
        }

        projects.ReferredTo(app.Projects, TargetFrameworks.Of(request.Target)).ForEach(unit.Use);
        PackageCache cache = new(Path.GetDirectoryName(FullPath(file))!, request.Target);
        unit.Use(cache, app.Packages, SharedFrameworks.Find(app.SharedFrameworks, cache, request.Target));
        units.All.Add(unit);
        return unit;
    }

    private Unit? ProjectUnit(SourceFile file) => file.InProject && finder.Owner(FullPath(file)) is ProjectFile project ? projects.Of(project) : null;

    private Unit? FolderUnit(SourceFile file)
    {
        if (!file.InProject || finder.FolderProject(FullPath(file)) is not string folder)
        {
            return null;
        }

        if (!folders.TryGetValue(folder, out (Unit Unit, HashSet<string> Files) known))
        {
            bool isOfUnity = FolderProjects.IsOfUnity(folder);
            Unit unit = new(units.NewName(Path.GetFileName(folder)))
            {
                Files = [.. FolderProjects.FilesOf(folder).Where(Unit.CanRead)],
                HasAllFiles = isOfUnity,
                Symbols = symbols,
                Language = isOfUnity ? LanguageVersion.CSharp9 : LanguageVersion.Preview,
                AssumedUsings = isOfUnity ? [] : [.. Usings.Implicit],
            };
            units.All.Add(unit);
            folders[folder] = known = (unit, [.. unit.Files]);
        }

        return known.Files.Contains(FullPath(file)) ? known.Unit : null;
    }

    /// <param name="neighbour">The project in whose folder they lie, but which leaves them out.</param>
    private void AddLoose(List<SourceFile> files, Unit? neighbour)
    {
        Unit unit = new(units.NewName("clrlayout-input"))
        {
            Files = files.ConvertAll(FullPath),
            LeftOutOf = neighbour,
            Symbols = neighbour?.Symbols ?? symbols,
            Usings = neighbour?.Usings ?? [],
            AssumedUsings = [.. Usings.Implicit.Concat(Usings.Likely).Except(neighbour?.Usings ?? [])],
            References = [.. files.Where(file => file.InProject).Select(file => Path.GetDirectoryName(FullPath(file))!).Distinct()],
        };
        files.ForEach(file => unit.Given[FullPath(file)] = file);
        if (neighbour is null)
        {
            units.All.FindAll(other => other.Project is not null && other.Given.Count > 0).ForEach(unit.Use);
        }
        else
        {
            unit.Use(neighbour);
            neighbour.Friends.Add(unit.Name);
            notes.Add($"{neighbour.Project} leaves out {Words.List(files.Select(file => Path.GetFileName(file.Path)))}, which we read as if in a project that refers to it");
        }

        if (files.Any(file => file.Text.Contains("using Microsoft.") || file.Text.Contains("using System.Windows")))
        {
            PackageCache cache = new(Directory.GetCurrentDirectory(), request.Target);
            unit.Dependencies.AddRange(SharedFrameworks.Find([SharedFrameworks.AspNetCore, SharedFrameworks.Desktop], cache, request.Target));
        }

        units.All.Add(unit);
    }
}
