using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Dependencies;
using ClrLayout.Host.Projects;
using Microsoft.CodeAnalysis.CSharp;
using NuGet.Frameworks;
using NuGet.Packaging.Core;

namespace ClrLayout.Host.Sources;

/// <summary>Sorts the C# files that were given into the units that a build would compile them in.</summary>
internal sealed class UnitMaker
{
    public static readonly string[] ImplicitUsings =
        ["System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Net.Http", "System.Threading", "System.Threading.Tasks"];

    // A struct that was pasted from somewhere is likely to lack these too.
    public static readonly string[] LikelyUsings =
        ["System.Numerics", "System.Runtime.CompilerServices", "System.Runtime.InteropServices", "System.Runtime.Intrinsics"];

    private readonly ImportRequest request;
    private readonly List<string> notes;
    private readonly ProjectFinder finder;
    private readonly Dictionary<(ProjectFile Project, NuGetFramework Outermost), Unit?> unitOfProject = [];
    private readonly Dictionary<string, Unit> unitOfFolder = [];
    private readonly HashSet<string> names;
    private readonly List<Unit> units = [];

    private UnitMaker(ImportRequest request, List<string> notes)
    {
        this.request = request;
        this.notes = notes;
        finder = new ProjectFinder(new Lazy<Evaluator>(() => new Evaluator(request.Target)), request.Target, notes);
        names = new(request.Inputs.Concat(request.Candidates).Select(path => Path.GetFileNameWithoutExtension(path)), StringComparer.OrdinalIgnoreCase);
    }

    /// <summary>Each unit comes after those that it uses.</summary>
    public static List<Unit> Make(ImportRequest request, List<string> notes) => new UnitMaker(request, notes).Make();

    private List<Unit> Make()
    {
        List<(SourceFile File, ProjectFile? Around)> loose = [];
        foreach (SourceFile file in request.Sources.OrderBy(FullPath, StringComparer.OrdinalIgnoreCase))
        {
            if (FileBasedApp.Read(file) is FileBasedApp app)
            {
                AddApp(file, app);
            }
            else if (file.InProject && finder.Owner(FullPath(file)) is ProjectFile project)
            {
                UnitOf(project).Given[FullPath(file)] = file;
            }
            else if (file.InProject && finder.FolderProject(FullPath(file)) is string folder && UnitOf(folder) is Unit unit && unit.Files.Contains(FullPath(file)))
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
            AddLoose([.. files], files.Key);
        }

        NoteProjects();
        return units;
    }

    private void NoteProjects()
    {
        void Note(string what, IEnumerable<string> cases) => notes.AddRange(cases.Any() ? [$"{what}: {Words.List(cases)}"] : []);
        static string Name(ProjectFile project) => Words.ShortPath(project.FullPath);
        List<ProjectFile> projects = [.. unitOfProject.Keys.Select(key => key.Project).Distinct()];

        Note("what several projects compile was read as part of", finder.ChosenAmongSeveral);
        Note($"with no target framework for {request.Target.Name}, a project was read for its nearest", projects
            .Where(project => project.Framework.IsSpecificFramework && !TargetFrameworks.Fits(project.Framework, request.Target))
            .Select(project => $"{Name(project)} for {project.Framework.GetShortFolderName()}"));
        Note("only a build fetches an SDK, so we lack the symbols and references of", projects.Select(project => project.AbsentSdk).OfType<string>());
        Note("a project names files that are not there", projects.SelectMany(project => project.Sources).Where(file => !File.Exists(file)).Select(Words.ShortPath));
    }

    private static string FullPath(SourceFile file) => Path.GetFullPath(file.Path);

    /// <summary>A project as it is built when it is the one that was asked for.</summary>
    private Unit UnitOf(ProjectFile project) => UnitOf(project, project.Framework)!;

    /// <summary>Nothing, if the project refers to itself in a circle.</summary>
    /// <param name="outermost">The framework of the project that is being built. It chooses those of all the projects below it.</param>
    private Unit? UnitOf(ProjectFile project, NuGetFramework outermost)
    {
        if (!unitOfProject.TryAdd((project, outermost), null))
        {
            return unitOfProject[(project, outermost)];
        }

        List<Unit> used = UnitsOf(project.Projects, outermost);
        HashSet<Unit> allUsed = [.. used.SelectMany(unit => unit.Uses.Append(unit))];
        Unit? same = unitOfProject.Where(it => it.Key.Project == project).Select(it => it.Value).FirstOrDefault(unit => unit is not null && allUsed.SetEquals(unit.Uses));
        return unitOfProject[(project, outermost)] = same ?? Add(project, used);
    }

    private List<Unit> UnitsOf(IEnumerable<string> projects, NuGetFramework outermost) => [.. projects
        .Where(path => path.EndsWith(".csproj", StringComparison.OrdinalIgnoreCase))
        .Select(path => finder.TryRead(path, outermost)).OfType<ProjectFile>()
        .Select(project => UnitOf(project, outermost)).OfType<Unit>()];

    private Unit Add(ProjectFile project, List<Unit> used)
    {
        List<string> files = project.Sources.FindAll(File.Exists);
        Unit unit = new(UniqueName(project.AssemblyName))
        {
            Project = Words.ShortPath(project.FullPath),
            Files = files,
            HasAllFiles = files.Count == project.Sources.Count,
            Symbols = [.. project.Symbols, .. request.Defines],
            Language = LanguageVersionFacts.TryParse(project.LanguageVersion ?? "preview", out LanguageVersion language) ? language : LanguageVersion.Preview,
            Usings = [.. project.Usings],
            Friends = [.. project.Friends],
            References = [.. project.Assemblies],
        };
        used.ForEach(other => Use(unit, other));
        Target its = project.Framework.IsSpecificFramework ? request.Target with { TargetFramework = project.Framework.GetShortFolderName() } : request.Target;
        UsePackages(unit, new PackageCache(project.Folder, its), [.. project.Packages], [.. project.SharedFrameworks]);
        units.Add(unit);
        return unit;
    }

    private Unit UnitOf(string folder)
    {
        if (!unitOfFolder.TryGetValue(folder, out Unit? unit))
        {
            unitOfFolder[folder] = unit = new(UniqueName(Path.GetFileName(folder)))
            {
                Files = FolderProjects.FilesOf(folder),
                HasAllFiles = true,
                Symbols = [.. FrameworkSymbols(), .. request.Defines],
                AssumedUsings = FolderProjects.IsOfUnity(folder) ? [] : [.. ImplicitUsings],
            };
            units.Add(unit);
        }

        return unit;
    }

    private void AddApp(SourceFile file, FileBasedApp app)
    {
        Unit unit = new(UniqueName(Path.GetFileNameWithoutExtension(file.Path)))
        {
            Files = [FullPath(file)],
            HasAllFiles = true,
            Symbols = [.. FrameworkSymbols(), .. app.Symbols, .. request.Defines],
            Usings = [.. ImplicitUsings],
            AssumedUsings = [.. LikelyUsings],
        };
        unit.Given[FullPath(file)] = file;
        UnitsOf(app.Projects, NuGetFramework.Parse(request.Target.TargetFramework)).ForEach(other => Use(unit, other));
        UsePackages(unit, new PackageCache(Path.GetDirectoryName(FullPath(file))!, request.Target), [.. app.Packages], [.. app.SharedFrameworks]);
        units.Add(unit);
    }

    /// <param name="around">The project in whose folder they lie, but which leaves them out.</param>
    private void AddLoose(List<SourceFile> files, ProjectFile? around)
    {
        Unit? neighbour = around is null ? null : UnitOf(around);
        Unit unit = new(UniqueName("clrlayout-input"))
        {
            Files = files.ConvertAll(FullPath),
            Symbols = neighbour is { Files.Count: > 0 } ? neighbour.Symbols : [.. FrameworkSymbols(), .. request.Defines],
            Usings = neighbour?.Usings ?? [],
            AssumedUsings = [.. ImplicitUsings.Concat(LikelyUsings).Except(neighbour?.Usings ?? [])],
            References = [.. files.Where(file => file.InProject).Select(file => Path.GetDirectoryName(FullPath(file))!).Distinct()],
        };
        files.ForEach(file => unit.Given[FullPath(file)] = file);
        if (neighbour is not null)
        {
            notes.Add($"{neighbour.Project} leaves out {Words.List(files.Select(file => Path.GetFileName(file.Path)))}, which we read as if in a project that refers to it");
        }

        foreach (Unit other in neighbour is null ? [.. units.Where(it => it.Project is not null && it.Given.Count > 0)] : (List<Unit>)[neighbour])
        {
            Use(unit, other);
        }

        if (files.Any(file => file.Text.Contains("using Microsoft.") || file.Text.Contains("using System.Windows")))
        {
            UsePackages(unit, new PackageCache(Directory.GetCurrentDirectory(), request.Target), [], [SharedFrameworks.AspNetCore, SharedFrameworks.Desktop]);
        }

        units.Add(unit);
    }

    private IEnumerable<string> FrameworkSymbols() => TargetFrameworks.Symbols(NuGetFramework.Parse(request.Target.TargetFramework));

    private static void Use(Unit unit, Unit other)
    {
        unit.Uses.AddRange([.. other.Uses.Append(other).Except(unit.Uses)]);
        unit.Dependencies.AddRange([.. other.Dependencies.Except(unit.Dependencies)]);
        unit.AbsentPackages.AddRange(other.AbsentPackages);
    }

    private void UsePackages(Unit unit, PackageCache cache, List<PackageDependency> packages, List<string> sharedFrameworks)
    {
        IEnumerable<Place> libraries = cache.Libraries(packages, unit.AbsentPackages).Select(library => new Place(library));
        unit.Dependencies.InsertRange(0, libraries.Concat(SharedFrameworks.Find(sharedFrameworks, cache, request.Target)));
    }

    private string UniqueName(string wanted)
    {
        string plain = string.Concat(wanted.Select(letter => char.IsLetterOrDigit(letter) || letter is '.' or '-' ? letter : '_'));
        return Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? plain : $"{plain}-{number}").First(name => name != "" && names.Add(name));
    }
}
