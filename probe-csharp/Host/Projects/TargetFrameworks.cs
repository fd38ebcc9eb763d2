using System;
using System.Collections.Generic;
using System.Linq;
using NuGet.Frameworks;
using static NuGet.Frameworks.FrameworkConstants;

namespace ClrLayout.Host.Projects;

/// <summary>Chooses among target frameworks, and knows their preprocessor symbols.</summary>
internal static class TargetFrameworks
{
    private static readonly string[] CoreVersions = ["1.0", "1.1", "2.0", "2.1", "2.2", "3.0", "3.1"];
    private static readonly string[] StandardVersions = ["1.0", "1.1", "1.2", "1.3", "1.4", "1.5", "1.6", "2.0", "2.1"];
    private static readonly string[] DesktopVersions = ["2.0", "3.0", "3.5", "4.0", "4.5", "4.5.1", "4.5.2", "4.6", "4.6.1", "4.6.2", "4.7", "4.7.1", "4.7.2", "4.8", "4.8.1"];

    public static NuGetFramework Of(Target target) => NuGetFramework.Parse(target.TargetFramework);

    /// <summary>Nothing, if it is no framework that NuGet knows.</summary>
    public static NuGetFramework? TryParse(Func<NuGetFramework> parse)
    {
        try
        {
            return parse() is { IsSpecificFramework: true } framework && NuGetFramework.Parse(framework.GetShortFolderName()).IsSpecificFramework ? framework : null;
        }
        catch (Exception error) when (error is FrameworkException or ArgumentException)
        {
            return null;
        }
    }

    public static bool Fits(NuGetFramework framework, Target target) => DefaultCompatibilityProvider.Instance.IsCompatible(Widest(target), framework);

    /// <summary>The newest that fits, by NuGet's rules. If none does, the one that is least far off.</summary>
    public static NuGetFramework Choose(IReadOnlyCollection<NuGetFramework> frameworks, Target target)
    {
        if (new FrameworkReducer().GetNearest(Widest(target), frameworks) is not NuGetFramework nearest)
        {
            return frameworks.OrderBy(it => it.Framework != FrameworkIdentifiers.NetCoreApp).ThenBy(it => it.HasPlatform).First();
        }

        NuGetFramework forAnySystem = new(nearest.Framework, nearest.Version);
        return !target.IsWindows && frameworks.Contains(forAnySystem) ? forAnySystem : nearest;
    }

    /// <summary>The symbols that the SDK defines in a build, such as NET8_0_OR_GREATER.</summary>
    public static IEnumerable<string> Symbols(NuGetFramework framework)
    {
        IEnumerable<string> sinceFive = Enumerable.Range(5, Math.Max(0, framework.Version.Major - 4)).Select(major => $"{major}.0");
        (string? family, IEnumerable<string> versions) = framework.Framework switch
        {
            FrameworkIdentifiers.NetCoreApp => ("NETCOREAPP", CoreVersions.Concat(sinceFive)),
            FrameworkIdentifiers.NetStandard => ("NETSTANDARD", StandardVersions),
            FrameworkIdentifiers.Net => ("NETFRAMEWORK", DesktopVersions),
            _ => (null, []),
        };
        List<string> names = [.. versions.Select(Version.Parse).Where(it => it <= framework.Version).Select(Name)];
        string?[] own = [family, names.LastOrDefault(), framework.Version.Major >= 5 ? "NET" : null, framework.HasPlatform ? framework.Platform.ToUpperInvariant() : null];
        return own.OfType<string>().Concat(names.Select(name => $"{name}_OR_GREATER"));

        string Name(Version version) => family == "NETFRAMEWORK"
            ? $"NET{version.ToString().Replace(".", "")}"
            : $"{(version.Major >= 5 ? "NET" : family)}{version.Major}_{version.Minor}";
    }

    /// <summary>An assembly for net10.0-windows loads on any system, so that framework counts everywhere.</summary>
    private static NuGetFramework Widest(Target target)
    {
        NuGetFramework plain = Of(target);
        return plain.Version.Major >= 5 ? new NuGetFramework(plain.Framework, plain.Version, "windows", new Version(99, 0)) : plain;
    }
}
