using System.Collections.Generic;
using System.Linq;
using System.Reflection.Metadata;
using ClrLayout.Host.Projects;
using NuGet.Frameworks;

namespace ClrLayout.Host.Reading;

/// <summary>Notes the inputs that were built for something else than the runtime, since <c>#if</c> may give its own build other fields.</summary>
internal static class BuiltFor
{
    public static IEnumerable<string> Notes(List<AssemblyFile> inputs, Target target) => inputs
        .GroupBy(file => string.Join(" and ", file.Guard<string?[]>(() => [OtherFramework(file, target), Platforms.OtherArchitecture(target.Platform, file)]).OfType<string>()))
        .Where(files => files.Key != "")
        .Select(files => $"{Words.List(files.Select(file => file.Name))} {(files.Count() > 1 ? "were" : "was")} built for {files.Key}; a build for {target.Name} may declare other fields");

    private static string? OtherFramework(AssemblyFile file, Target target)
    {
        BlobReader? attribute = Attributes.Find(file.Reader, file.Reader.GetAssemblyDefinition().GetCustomAttributes(), "System.Runtime.Versioning", "TargetFrameworkAttribute");
        string moniker = attribute?.ReadSerializedString() ?? "";
        NuGetFramework? framework = TargetFrameworks.TryParse(() => NuGetFramework.Parse(moniker));
        return framework == TargetFrameworks.Of(target) ? null : framework?.GetShortFolderName();
    }
}
