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
    private readonly Dictionary<ProjectFile, Unit> unitOfProject = [];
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

        return units;
    }

    private static string FullPath(SourceFile file) => Path.GetFullPath(file.Path);

    private Unit UnitOf(ProjectFile project)
    {
        if (unitOfProject.TryGetValue(project, out Unit? known))
        {
            return known;
        }

        string path = Words.ShortPath(project.FullPath);
        List<string> absent = [.. project.Sources.Where(file => !File.Exists(file))];
        Unit unit = unitOfProject[project] = new(UniqueName(project.AssemblyName))
        {
            Project = path,
            Files = [.. project.Sources.Except(absent)],
            HasAllFiles = absent.Count == 0,
            Symbols = [.. project.Symbols, .. request.Defines],
            Language = LanguageVersionFacts.TryParse(project.LanguageVersion ?? "preview", out LanguageVersion language) ? language : LanguageVersion.Preview,
            Usings = [.. project.Usings],
            Friends = [.. project.Friends],
            References = [.. project.Assemblies],
        };
        if (absent.Count > 0)
        {
            notes.Add($"{path} names files that are not there: {Words.List(absent.Select(file => Path.GetFileName(file)))}");
        }

        if (!TargetFrameworks.Fits(project.Framework, request.Target) && project.Framework.IsSpecificFramework)
        {
            notes.Add($"{path} has no target framework for {request.Target.Name}, so it was read as for {project.Framework.GetShortFolderName()}");
        }

        UseProjects(unit, project.Projects);
        UsePackages(unit, project.Folder, [.. project.Packages], [.. project.SharedFrameworks]);
        units.Add(unit);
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
        UseProjects(unit, app.Projects);
        UsePackages(unit, Path.GetDirectoryName(FullPath(file))!, [.. app.Packages], [.. app.SharedFrameworks]);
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
            notes.Add($"{neighbour.Project} does not compile {Words.List(files.Select(file => Path.GetFileName(file.Path)))}, which we read apart from its files");
        }

        foreach (Unit other in neighbour is null ? [.. units.Where(it => it.Project is not null && it.Given.Count > 0)] : (List<Unit>)[neighbour])
        {
            Use(unit, other);
        }

        if (files.Any(file => file.Text.Contains("using Microsoft.") || file.Text.Contains("using System.Windows")))
        {
            UsePackages(unit, Directory.GetCurrentDirectory(), [], [SharedFrameworks.AspNetCore, SharedFrameworks.Desktop]);
        }

        units.Add(unit);
    }

    private IEnumerable<string> FrameworkSymbols() => TargetFrameworks.Symbols(NuGetFramework.Parse(request.Target.TargetFramework));

    private void UseProjects(Unit unit, IEnumerable<string> paths)
    {
        IEnumerable<string> inCSharp = paths.Where(path => path.EndsWith(".csproj", StringComparison.OrdinalIgnoreCase));

        // One that is not among the units yet refers to this one, in a circle.
        foreach (Unit other in inCSharp.Select(finder.TryRead).OfType<ProjectFile>().Select(UnitOf).Where(units.Contains))
        {
            Use(unit, other);
        }
    }

    private static void Use(Unit unit, Unit other)
    {
        unit.Uses.AddRange([.. other.Uses.Append(other).Except(unit.Uses)]);
        unit.Dependencies.AddRange([.. other.Dependencies.Except(unit.Dependencies)]);
        unit.AbsentPackages.AddRange(other.AbsentPackages);
    }

    private void UsePackages(Unit unit, string folder, List<PackageDependency> packages, List<string> sharedFrameworks)
    {
        PackageCache cache = new(folder, request.Target);
        IEnumerable<Place> libraries = cache.Libraries(packages, unit.AbsentPackages).Select(library => new Place(library));
        unit.Dependencies.InsertRange(0, libraries.Concat(SharedFrameworks.Find(sharedFrameworks, cache, request.Target)));
    }

    private string UniqueName(string wanted)
    {
        string plain = string.Concat(wanted.Select(letter => char.IsLetterOrDigit(letter) || letter is '.' or '-' ? letter : '_'));
        return Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? plain : $"{plain}-{number}").First(name => name != "" && names.Add(name));
    }
}
