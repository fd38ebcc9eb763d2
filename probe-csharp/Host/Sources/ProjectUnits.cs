using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Dependencies;
using ClrLayout.Host.Projects;
using Microsoft.CodeAnalysis.CSharp;
using NuGet.Frameworks;

namespace ClrLayout.Host.Sources;

/// <summary>Makes a unit of a project, and of each that it refers to.</summary>
internal sealed class ProjectUnits(ImportRequest request, ProjectFinder finder, UnitList units)
{
    private readonly Dictionary<(ProjectFile Project, NuGetFramework Outermost), Unit?> made = [];

    /// <summary>A project as it is built when it is the one that was asked for.</summary>
    public Unit Of(ProjectFile project) => Below(project, project.Framework ?? TargetFrameworks.Of(request.Target))!;

    /// <param name="outermost">The framework of the project that is being built. It chooses those of all the projects below it.</param>
    public List<Unit> ReferredTo(IEnumerable<ProjectReference> projects, NuGetFramework outermost) => [.. projects
        .Where(reference => reference.Path.EndsWith(".csproj", StringComparison.OrdinalIgnoreCase))
        .Select(reference => finder.TryRead(reference, outermost)).OfType<ProjectFile>()
        .Select(project => Below(project, outermost)).OfType<Unit>()];

    /// <summary>Where what we read may not be what a build would compile.</summary>
    public IEnumerable<string> Notes()
    {
        static string Name(ProjectFile project) => Words.ShortPath(project.FullPath);
        List<ProjectFile> projects = [.. made.Keys.Select(key => key.Project).Distinct()];
        List<Unit> asked = units.All.FindAll(unit => unit.Given.Count > 0);
        Target target = request.Target;
        (string What, IEnumerable<string> Cases)[] doubts =
        [
            ("what several projects compile was read as part of", finder.ChosenAmongSeveral),
            ($"with no target framework for {target.Name}, a project was read for its nearest", projects
                .Where(project => project.Framework is not null && !TargetFrameworks.Fits(project.Framework, target))
                .Select(project => $"{Name(project)} for {project.Framework!.GetShortFolderName()}")),
            ($"a project whose target framework cannot be told was read as for {target.TargetFramework}", projects.Where(project => project.Framework is null).Select(Name)),
            ("only a build fetches an SDK, so we lack the symbols and references of", projects.Select(project => project.AbsentSdk).OfType<string>()),
            ("only a build runs the targets that add files or symbols to", projects.Where(project => project.HasTargetsThatAddSource).Select(Name)),
            ($"a project that asks which system it is built on was read for this one, and not for {target.Platform}", projects
                .Where(project => target.IsOfAnotherSystem && project.AsksForTheSystem).Select(Name)),
            ("only a build runs source generators, so we lack the types and fields from", asked.SelectMany(unit => unit.Generators)),
            ("packages are not restored, so a name may have been taken for another type than one of", asked.SelectMany(unit => unit.AbsentPackages)),
            ("a project names files that cannot be read", projects.SelectMany(project => project.Sources).Where(file => !Unit.CanRead(file)).Select(Words.ShortPath)),
        ];
        return doubts.Where(doubt => doubt.Cases.Any()).Select(doubt => $"{doubt.What}: {Words.List(doubt.Cases)}");
    }

    /// <summary>Nothing, if the project refers to itself in a circle.</summary>
    private Unit? Below(ProjectFile project, NuGetFramework outermost)
    {
        if (!made.TryAdd((project, outermost), null))
        {
            return made[(project, outermost)];
        }

        List<Unit> used = ReferredTo(project.Projects, outermost);
        HashSet<Unit> allUsed = [.. used.SelectMany(unit => unit.Uses.Append(unit))];
        Unit? same = made.Where(it => it.Key.Project == project).Select(it => it.Value).FirstOrDefault(unit => unit is not null && allUsed.SetEquals(unit.Uses));
        return made[(project, outermost)] = same ?? Add(project, used);
    }

    private Unit Add(ProjectFile project, List<Unit> used)
    {
        List<string> files = [.. project.Sources.Where(Unit.CanRead)];
        NuGetFramework framework = project.Framework ?? TargetFrameworks.Of(request.Target);
        Unit unit = new(units.NewName(project.AssemblyName))
        {
            Project = Words.ShortPath(project.FullPath),
            Files = files,
            HasAllFiles = files.Count == project.Sources.Count && !project.HasTargetsThatAddSource,
            Symbols = [.. project.Symbols, .. project.GetsFrameworkSymbols ? TargetFrameworks.Symbols(framework).Concat(project.PlatformSymbols) : [], .. request.Defines],
            Language = LanguageVersionFacts.TryParse(project.LanguageVersion ?? "preview", out LanguageVersion language) ? language : LanguageVersion.Preview,
            Usings = [.. project.Usings],
            Friends = [.. project.Friends],
            DisablesRuntimeMarshalling = project.DisablesRuntimeMarshalling,
            References = [.. project.Assemblies],
        };
        unit.Generators.AddRange(project.Analyzers);
        used.ForEach(unit.Use);
        PackageCache cache = new(project.Folder, request.Target with { TargetFramework = framework.GetShortFolderName() }, project.AssetsFile);
        unit.Use(cache, project.Packages, SharedFrameworks.Find(project.SharedFrameworks, cache, request.Target));
        units.All.Add(unit);
        return unit;
    }
}
