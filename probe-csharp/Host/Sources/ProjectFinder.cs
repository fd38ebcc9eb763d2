using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Projects;
using NuGet.Frameworks;

namespace ClrLayout.Host.Sources;

/// <summary>Finds the projects around a C# file.</summary>
internal sealed class ProjectFinder(Lazy<Evaluator> evaluator, Target target, List<string> notes)
{
    /// <summary>It also skips what is hidden, and folders that we may not read.</summary>
    public static readonly EnumerationOptions AnyCase = new() { MatchCasing = MatchCasing.CaseInsensitive };

    /// <summary>Deep enough for src/Area/Name/Name.csproj, and quick even in a large tree.</summary>
    private static readonly EnumerationOptions Nearby = new() { MatchCasing = MatchCasing.CaseInsensitive, RecurseSubdirectories = true, MaxRecursionDepth = 3 };

    private readonly Dictionary<string, List<string>> projectsIn = [];
    private readonly Dictionary<string, bool> isOfUnity = [];
    private readonly Dictionary<string, List<(string Path, string Text)>> projectsKnownTo = [];

    /// <summary>The projects that were given a file which another compiles too.</summary>
    public List<string> ChosenAmongSeveral { get; } = [];

    /// <summary>The nearest project that compiles the file. Of several, the one that suits the runtime best.</summary>
    public ProjectFile? Owner(string file)
    {
        IEnumerable<List<string>> nearestFirst = FoldersAbove(file).Select(ProjectsIn).Concat(FoldersAbove(file).Select(folder => LinkingProjects(folder, file)));
        foreach (List<string> paths in nearestFirst.Where(paths => paths.Count > 0))
        {
            List<ProjectFile> owners = [.. BestFirst(paths).Where(project => project.Compiles(file))];
            if (owners.Count > 1)
            {
                ChosenAmongSeveral.Add(Words.ShortPath(owners[0].FullPath));
            }

            if (owners.Count > 0)
            {
                return owners[0];
            }
        }

        return null;
    }

    /// <summary>The project in whose folder a file lies, whether or not it compiles the file.</summary>
    public ProjectFile? Around(string file) =>
        FoldersAbove(file).Select(ProjectsIn).FirstOrDefault(paths => paths.Count > 0) is List<string> paths ? BestFirst(paths).FirstOrDefault() : null;

    /// <summary>The folder whose files are all compiled with this one, if no project file that we can read is nearer.</summary>
    public string? FolderProject(string file) =>
        FoldersAbove(file).FirstOrDefault(folder => IsOfUnity(folder) || ProjectsIn(folder).Count > 0) is string nearest && !BestFirst(ProjectsIn(nearest)).Any()
            ? nearest
            : null;

    /// <summary>One that cannot be read gives a note.</summary>
    public ProjectFile? TryRead(ProjectReference project, NuGetFramework? consumer = null)
    {
        try
        {
            return evaluator.Value.Read(project, consumer);
        }
        catch (InputException error)
        {
            notes.Add($"passed over {error.Message}");
            return null;
        }
    }

    /// <summary>Up to the root of the repository.</summary>
    public static IEnumerable<string> FoldersAbove(string file)
    {
        for (string? folder = Path.GetDirectoryName(file); folder is not null; folder = Path.GetDirectoryName(folder))
        {
            yield return folder;
            if (IsRepository(folder))
            {
                break;
            }
        }
    }

    private static bool IsRepository(string folder) => Path.Exists(Path.Combine(folder, ".git"));

    private static IEnumerable<string> FilesIn(string folder, string pattern) => Directory.EnumerateFiles(folder, pattern, AnyCase).Order(StringComparer.Ordinal);

    private IEnumerable<ProjectFile> BestFirst(List<string> paths) => paths.Select(path => TryRead(new ProjectReference(path))).OfType<ProjectFile>()
        .OrderBy(project => project.Framework is null || !TargetFrameworks.Fits(project.Framework, target))
        .ThenBy(project => project.Framework?.HasPlatform != target.IsWindows);

    private bool IsOfUnity(string folder) => isOfUnity.TryGetValue(folder, out bool known) ? known : isOfUnity[folder] = FolderProjects.IsOfUnity(folder);

    private List<string> ProjectsIn(string folder) =>
        projectsIn.TryGetValue(folder, out List<string>? found) ? found : projectsIn[folder] = [.. FilesIn(folder, "*.csproj")];

    /// <summary>The projects of a folder's solutions, or of the repository that it is the root of, that may link to the file, since they name it or one of its folders.</summary>
    private List<string> LinkingProjects(string folder, string file)
    {
        if (!projectsKnownTo.TryGetValue(folder, out List<(string Path, string Text)>? projects))
        {
            IEnumerable<string> paths = FilesIn(folder, "*.sln").Concat(FilesIn(folder, "*.slnx")).SelectMany(CSharpProjectsOf)
                .Concat(IsRepository(folder) ? Directory.EnumerateFiles(folder, "*.csproj", Nearby).Order(StringComparer.Ordinal) : [])
                .Select(Path.GetFullPath).Distinct().Where(Unit.CanRead);
            projectsKnownTo[folder] = projects = [.. paths.Select(path => (path, File.ReadAllText(path).Replace('\\', '/')))];
        }

        string[] steps = Path.GetRelativePath(folder, file).Split(Path.DirectorySeparatorChar);
        string[] mentions = [steps[^1], .. steps[..^1].Select(step => $"{step}/")];
        return [.. projects.Where(project => mentions.Any(project.Text.Contains)).Select(project => project.Path)];
    }

    private static IEnumerable<string> CSharpProjectsOf(string solution)
    {
        try
        {
            return Solutions.Projects(solution).Where(path => path.EndsWith(".csproj", StringComparison.OrdinalIgnoreCase) && File.Exists(path));
        }
        catch (InputException)
        {
            return []; // The user did not name it.
        }
    }
}
