using System;
using System.IO;
using System.Runtime.Loader;

namespace ClrLayout.Host;

/// <summary>The SDK whose libraries read projects and packages for us.</summary>
internal static class Sdk
{
    private static string folder = "";

    /// <summary>The folder of <c>dotnet</c>, which also holds the shared frameworks.</summary>
    public static string DotnetRoot => Path.GetFullPath(Path.Combine(folder, "..", ".."));

    /// <summary>Whether it brings what a project's <c>Sdk</c> attribute names.</summary>
    public static bool HasProjectSdk(string name) => Directory.Exists(Path.Combine(folder, "Sdks", name.Split('/')[0]));

    public static bool Holds(string path) => path.StartsWith(folder, StringComparison.OrdinalIgnoreCase);

    public static void Use(string sdkFolder)
    {
        folder = sdkFolder;
        AssemblyLoadContext.Default.Resolving += (context, name) =>
        {
            string path = Path.Combine(folder, $"{name.Name}.dll");
            return File.Exists(path) ? context.LoadFromAssemblyPath(path) : null;
        };
        Environment.SetEnvironmentVariable("MSBUILD_EXE_PATH", Path.Combine(folder, "MSBuild.dll"));
        Environment.SetEnvironmentVariable("MSBuildExtensionsPath", folder + Path.DirectorySeparatorChar);
        Environment.SetEnvironmentVariable("MSBuildSDKsPath", Path.Combine(folder, "Sdks"));

        // Reading a project must not download what it names, nor call more of .NET than MSBuild allows by default.
        Environment.SetEnvironmentVariable("MSBUILDDISABLENUGETSDKRESOLVER", "1");
        Environment.SetEnvironmentVariable("MSBUILDENABLEALLPROPERTYFUNCTIONS", null);
    }
}
