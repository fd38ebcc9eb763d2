using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using Microsoft.Build.Execution;
using NuGet.Frameworks;
using NuGet.Packaging.Core;
using NuGet.Versioning;

namespace ClrLayout.Host.Projects;

/// <summary>What a project says for one of its target frameworks, in Release.</summary>
/// <param name="alias">That framework as the project spells it, if it has several.</param>
/// <param name="absentSdk">The SDK that it names, if Microsoft.NET.Sdk had to stand in for that.</param>
internal sealed class ProjectFile(ProjectInstance project, string? alias, string? absentSdk)
{
    public string FullPath => project.FullPath;

    public string Folder => project.Directory;

    public string? Alias => alias;

    /// <summary>The target frameworks to choose from, if none has been chosen.</summary>
    public List<string> Aliases => Property("TargetFramework") is null
        ? [.. project.GetPropertyValue("TargetFrameworks").Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)]
        : [];

    public string? AbsentSdk => absentSdk;

    public string AssemblyName => Property("AssemblyName") ?? Path.GetFileNameWithoutExtension(FullPath);

    public string? TargetFileName => Property("TargetFileName");

    public string? LanguageVersion => Property("LangVersion");

    public NuGetFramework? Framework => field ??= TargetFrameworks.TryParse(() =>
        NuGetFramework.ParseComponents(project.GetPropertyValue("TargetFrameworkMoniker"), UsesSdk ? Property("TargetPlatformMoniker") : null));

    /// <summary>In the order in which the compiler is given them.</summary>
    public List<string> Sources { get; } = [.. project.GetItems("Compile").Select(FullPathOf).Select(AsOnDisk).Distinct()];

    public IEnumerable<string> Symbols => project.GetPropertyValue("DefineConstants").Split([';', ',', ' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);

    public bool GetsFrameworkSymbols => UsesSdk && !IsTrue(Property("DisableImplicitFrameworkDefines"));

    /// <summary>Those for its platform's version, such as WINDOWS10_0_17763_0_OR_GREATER. The SDK lists the versions that there are.</summary>
    public IEnumerable<string> PlatformSymbols
    {
        get
        {
            if (Framework is not { HasPlatform: true, Platform: string platform } || !Version.TryParse(Property("TargetPlatformVersion"), out Version? own))
            {
                return [];
            }

            string Name(string version) => platform.ToUpperInvariant() + version.Replace('.', '_');
            IEnumerable<string> reached = project.GetItems("SdkSupportedTargetPlatformVersion")
                .Select(item => item.GetMetadataValue("NormalizedSupportedTargetPlatformVersion") is { Length: > 0 } normal ? normal : item.EvaluatedInclude)
                .Where(it => Version.TryParse(it, out Version? version) && WithFourParts(version) <= WithFourParts(own));
            bool hasCsWinRT3 = IsTrue(Property("IncludeWindowsSDKRefFrameworkReferences")) && IsTrue(Property("_TargetPlatformVersionUsesCsWinRT3"));
            return [Name(Property("EffectiveTargetPlatformVersion") ?? own.ToString()), .. reached.Select(it => $"{Name(it)}_OR_GREATER"), .. hasCsWinRT3 ? ["CSWINRT3_0"] : (string[])[]];
        }
    }

    public bool HasTargetsThatAddSource => project.Targets.Values.Where(target => !Sdk.Holds(target.FullPath)).SelectMany(target => target.Children).Any(step => step switch
    {
        ProjectItemGroupTaskInstance group => group.Items.Any(item => item.ItemType == "Compile"),
        ProjectPropertyGroupTaskInstance group => group.Properties.Any(property => property.Name == "DefineConstants"),
        _ => false,
    });

    public bool AsksForTheSystem => OwnFiles.Select(File.ReadAllText)
        .Any(text => text.Contains("IsOSPlatform", StringComparison.OrdinalIgnoreCase) || text.Contains("$(OS)", StringComparison.OrdinalIgnoreCase));

    /// <summary>What follows the words <c>global using</c>, for each that the build would write.</summary>
    public IEnumerable<string> Usings => project.GetItems("Using").Select(item => item.GetMetadataValue("Alias") switch
    {
        "" when IsTrue(item.GetMetadataValue("Static")) => $"static {item.EvaluatedInclude}",
        "" => item.EvaluatedInclude,
        string name => $"{name} = {item.EvaluatedInclude}",
    });

    public IEnumerable<string> Friends => project.GetItems("InternalsVisibleTo").Select(item => item.EvaluatedInclude)
        .Concat(project.GetItems("AssemblyAttribute").Where(item => item.EvaluatedInclude.Contains("InternalsVisibleTo")).Select(item => item.GetMetadataValue("_Parameter1")));

    /// <summary>Whether the build would write that attribute. The SDK heeds the property from .NET 7.</summary>
    public bool DisablesRuntimeMarshalling => IsTrue(Property("GenerateAssemblyInfo")) && (
        project.GetItems("AssemblyAttribute").Any(item => item.EvaluatedInclude.Split('.')[^1] is "DisableRuntimeMarshalling" or "DisableRuntimeMarshallingAttribute")
        || (IsTrue(Property("DisableRuntimeMarshalling")) && IsTrue(Property("GenerateDisableRuntimeMarshallingAttribute"))
            && Framework is { Framework: FrameworkConstants.FrameworkIdentifiers.NetCoreApp, Version.Major: >= 7 }));

    /// <summary>Every project that it refers to, source generators included.</summary>
    public IEnumerable<ProjectReference> AllProjects => project.GetItems("ProjectReference").Select(ReferenceOf);

    /// <summary>The projects whose types it can use.</summary>
    public IEnumerable<ProjectReference> Projects => project.GetItems("ProjectReference")
        .Where(item => !item.GetMetadataValue("ReferenceOutputAssembly").Equals("false", StringComparison.OrdinalIgnoreCase)).Select(ReferenceOf);

    /// <summary>The names of the projects and assemblies that it hands to the compiler, which may generate source.</summary>
    public IEnumerable<string> Analyzers => project.GetItems("ProjectReference").Where(item => item.GetMetadataValue("OutputItemType") == "Analyzer")
        .Concat(project.GetItems("Analyzer").Where(item => !Sdk.Holds(FullPathOf(item)))).Select(item => item.GetMetadataValue("Filename"));

    /// <summary>Where a restore lists the packages that it chose.</summary>
    public string? AssetsFile => Property("ProjectAssetsFile");

    public IEnumerable<string> Assemblies => project.GetItems("Reference")
        .Select(item => item.GetMetadataValue("HintPath") is { Length: > 0 } hint ? hint : item.EvaluatedInclude)
        .Select(path => Path.GetFullPath(path.Replace('\\', '/'), Folder)).Where(File.Exists);

    public IEnumerable<PackageDependency> Packages => project.GetItems("PackageReference")
        .Where(item => !IsTrue(item.GetMetadataValue("IsImplicitlyDefined")))
        .Select(item => new PackageDependency(item.EvaluatedInclude, VersionOf(item)));

    public IEnumerable<string> SharedFrameworks => project.GetItems("FrameworkReference").Select(item => item.EvaluatedInclude);

    /// <summary>The project file, and what it imports from outside the SDK.</summary>
    public IEnumerable<string> OwnFiles => project.ImportPaths.Prepend(FullPath).Where(path => !Sdk.Holds(path));

    private HashSet<string> SourceSet => field ??= [.. Sources];

    private bool UsesSdk => IsTrue(Property("UsingMicrosoftNETSdk"));

    /// <summary>The full path that an import or an item in one of its files comes to.</summary>
    public string PathOf(string written, string file, string from) => Path.GetFullPath(
        project.ExpandString(written.Replace("$(MSBuildThisFileDirectory)", Path.GetDirectoryName(file) + "/", StringComparison.OrdinalIgnoreCase)).Replace('\\', '/'), from);

    public bool Compiles(string file) => SourceSet.Contains(file);

    private static bool IsTrue(string? value) => "true".Equals(value, StringComparison.OrdinalIgnoreCase);

    private static Version WithFourParts(Version version) => new(version.Major, version.Minor, Math.Max(0, version.Build), Math.Max(0, version.Revision));

    private static string FullPathOf(ProjectItemInstance item) => item.GetMetadataValue("FullPath");

    private static ProjectReference ReferenceOf(ProjectItemInstance item) => new(
        AsOnDisk(FullPathOf(item)),
        string.Join(';', ((string[])["Properties", "AdditionalProperties", "SetConfiguration", "SetPlatform", "SetTargetFramework"]).Select(item.GetMetadataValue).Where(it => it != "")));

    /// <summary>A project that was written on Windows may spell a path in another case.</summary>
    private static string AsOnDisk(string path)
    {
        if (Path.Exists(path) || Path.GetDirectoryName(path) is not string parent)
        {
            return path;
        }

        string folder = AsOnDisk(parent);
        IEnumerable<string> entries = Directory.Exists(folder) ? Directory.EnumerateFileSystemEntries(folder) : [];
        return entries.FirstOrDefault(entry => Path.GetFileName(entry).Equals(Path.GetFileName(path), StringComparison.OrdinalIgnoreCase)) ?? path;
    }

    private string? Property(string name) => project.GetPropertyValue(name) is { Length: > 0 } value ? value : null;

    private VersionRange VersionOf(ProjectItemInstance package)
    {
        ProjectItemInstance? central = project.GetItems("PackageVersion")
            .LastOrDefault(item => item.EvaluatedInclude.Equals(package.EvaluatedInclude, StringComparison.OrdinalIgnoreCase));
        string?[] places = [package.GetMetadataValue("VersionOverride"), package.GetMetadataValue("Version"), central?.GetMetadataValue("Version")];
        string version = places.FirstOrDefault(it => !string.IsNullOrEmpty(it)) ?? "";
        return VersionRange.TryParse(version, out VersionRange? range) ? range : VersionRange.All;
    }
}
