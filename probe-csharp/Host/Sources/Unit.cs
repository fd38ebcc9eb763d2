using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Dependencies;
using Microsoft.CodeAnalysis.CSharp;
using NuGet.Packaging.Core;

namespace ClrLayout.Host.Sources;

/// <summary>C# files that are compiled together: a project's, a file-based app, or those that belong to neither.</summary>
internal sealed class Unit(string name)
{
    /// <summary>The name of its assembly, which no other unit has.</summary>
    public string Name => name;

    /// <summary>Its project file, as the user would name it.</summary>
    public string? Project { get; init; }

    /// <summary>Full paths, in the order that decides a partial type's fields.</summary>
    public List<string> Files { get; init; } = [];

    /// <summary>Those of <see cref="Files"/> that the user gave. The others are read only for what these need.</summary>
    public Dictionary<string, SourceFile> Given { get; } = [];

    /// <summary>No type has parts elsewhere, unless a build generates them.</summary>
    public bool HasAllFiles { get; init; }

    public List<string> Symbols { get; init; } = [];

    public LanguageVersion Language { get; init; } = LanguageVersion.Preview;

    /// <summary>What follows the words <c>global using</c>, for each that its build would write.</summary>
    public List<string> Usings { get; init; } = [];

    /// <summary>The namespaces that we open for it, though nothing says that it uses them.</summary>
    public List<string> AssumedUsings { get; init; } = [];

    public List<string> Friends { get; init; } = [];

    /// <summary>Its build would write that attribute, which its files may have too.</summary>
    public bool DisablesRuntimeMarshalling { get; init; }

    /// <summary>The units whose types it can use, at any remove.</summary>
    public List<Unit> Uses { get; } = [];

    /// <summary>Assemblies, and folders of them.</summary>
    public List<string> References { get; init; } = [];

    public List<Place> Dependencies { get; } = [];

    /// <summary>The packages that it names and that are not on this machine.</summary>
    public List<string> AbsentPackages { get; } = [];

    /// <summary>The source generators that a build would run, by their project or package.</summary>
    public List<string> Generators { get; } = [];

    /// <summary>The project in whose folder its files lie, but which does not compile them.</summary>
    public Unit? LeftOutOf { get; init; }

    public bool MayGetGeneratedSource => Generators.Count > 0 || AbsentPackages.Count > 0;

    /// <summary>A link that leads nowhere exists too.</summary>
    public static bool CanRead(string file)
    {
        try
        {
            File.OpenHandle(file).Dispose();
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    public void Use(Unit other)
    {
        Uses.AddRange([.. other.Uses.Append(other).Except(Uses)]);
        Dependencies.AddRange([.. other.Dependencies.Except(Dependencies)]);
        AbsentPackages.AddRange([.. other.AbsentPackages.Except(AbsentPackages)]);
    }

    /// <summary>Its own packages count before those of the units that it uses.</summary>
    public void Use(PackageCache cache, IEnumerable<PackageDependency> packages, IEnumerable<Place> sharedFrameworks)
    {
        List<Package> found = cache.Closure(packages, AbsentPackages);
        Dependencies.InsertRange(0, found.Select(cache.Library).OfType<string>().Select(library => new Place(library)).Concat(sharedFrameworks));
        Generators.AddRange(found.Where(package => packages.Any(named => named.Id == package.Id) && cache.HasGenerator(package)).Select(package => package.Id));
    }
}
