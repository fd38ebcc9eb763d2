using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Dependencies;
using ClrLayout.Host.Sources;

namespace ClrLayout.Host.Reading;

/// <summary>A request's inputs, unpacked and parsed, and the places of all that they depend on.</summary>
internal sealed class Inputs
{
    private static (string Key, Inputs Inputs)? latest;

    private Inputs(ImportRequest request)
    {
        Strays = [.. request.Strays.Concat(request.Sources.Where(file => file.InProject).Select(file => FolderOf(file.Path)))
            .Select(Path.GetFullPath).Distinct()];
        List<string> named = [.. request.Inputs.SelectMany(path => Unpacker.AssembliesOf(path, request.Target, request.Scratch))];
        RuntimeTargets forPlatform = new(named.Concat(request.Candidates).Select(FolderOf).Concat(request.References), request.Target);
        Assemblies = [.. named.Select(path => forPlatform.InPlaceOf(path) ?? path).DistinctBy(Path.GetFullPath)];
        Candidates = [.. request.Candidates.Select(forPlatform.InPlaceOf).OfType<string>().DistinctBy(Path.GetFullPath)];
        Notes = [.. named.Select(Path.GetFullPath).Select(forPlatform.InPlaceOf).Intersect(forPlatform.Chosen).Except(named.Select(Path.GetFullPath))
            .Select(path => $"took {Words.ShortPath(path!)}, as the app's deps.json has it on {request.Target.Platform}")];
        List<string> built = [.. named, .. Candidates];
        References = [.. request.References.Where(File.Exists), .. forPlatform.Chosen, .. request.References.Where(Directory.Exists), .. built.Select(FolderOf).Distinct()];
        Dependencies = DependencyFinder.Find([.. built, .. request.References.Where(File.Exists)], References, request.Target);
        if (request.Sources.Count > 0)
        {
            Workspace = new Workspace(request with { References = [.. References], Strays = Strays }, Assemblies);

            // A project's own choice of a package counts before that of the projects that it uses.
            List<Unit> outermostFirst = [.. Enumerable.Reverse(Workspace.Units)];
            References.AddRange(outermostFirst.SelectMany(unit => unit.References).Distinct());
            Dependencies.AddRange(outermostFirst.SelectMany(unit => unit.Dependencies).Distinct());
        }
    }

    public List<string> Assemblies { get; }

    /// <summary>Assemblies from a folder, which may be no use.</summary>
    public List<string> Candidates { get; }

    public List<string> Notes { get; }

    /// <summary>Those that the user gave, and then what lies beside the inputs. An assembly for the platform comes before any folder.</summary>
    public List<string> References { get; }

    public List<Place> Dependencies { get; }

    /// <summary>The folders among the sources that may have assemblies which no project names.</summary>
    public List<string> Strays { get; }

    /// <summary>Those from which an assembly may not be the right one.</summary>
    public IEnumerable<Place> DoubtfulPlaces => Dependencies.Where(place => place.Doubt is not null)
        .Concat(Strays.Where(folder => !References.Any(reference => IsAt(reference, folder))).Select(folder => new Place(folder, "among the sources, though no project names it")));

    public Workspace? Workspace { get; }

    /// <summary>A search for a type asks about the same inputs three times, so the latest are kept. The scratch folder stands for the request.</summary>
    public static Inputs Of(ImportRequest request)
    {
        string key = $"{request.Scratch} {request.Bodies}";
        if (latest?.Key != key)
        {
            latest = (key, new Inputs(request));
        }

        return latest.Value.Inputs;
    }

    public AssemblySet Open(Target target) => new(References, target.Framework, Dependencies.ConvertAll(place => place.Folder), Strays);

    private static string FolderOf(string file) => Path.GetDirectoryName(Path.GetFullPath(file))!;

    private static bool IsAt(string reference, string folder) => Path.GetFullPath(File.Exists(reference) ? Path.Combine(reference, "..") : reference) == folder;
}
