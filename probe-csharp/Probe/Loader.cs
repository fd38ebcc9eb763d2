using System;
using System.IO;
using System.Reflection;
#if NETCOREAPP
using System.Collections.Generic;
using System.Runtime.Loader;
#endif

namespace ClrLayout.Probe;

#if NETCOREAPP
/// <summary>Loads batches, and finds the assemblies that they name: the user's first, then the framework's.</summary>
internal sealed class Loader : AssemblyLoadContext
{
    private static readonly Loader Instance = new();
    private readonly Dictionary<string, string> paths = new(StringComparer.OrdinalIgnoreCase);

    public static void Register(string name, string path) => Instance.paths[name] = path;

    public static Module Load(byte[] image) => Instance.LoadFromStream(new MemoryStream(image)).ManifestModule;

    // Versions are ignored, so that a library built for one release can be measured on another.
    protected override Assembly Load(AssemblyName wanted)
    {
        string name = wanted.Name ?? "";
        return paths.TryGetValue(name, out string? path)
            ? LoadFromAssemblyPath(path)
            : Default.LoadFromAssemblyName(new AssemblyName { Name = name });
    }
}
#else
/// <summary>Loads batches on a stand-alone Mono, which is given copies of users' types and never their assemblies.</summary>
internal static class Loader
{
    // A batch names the framework's assemblies without their versions and keys, which Mono would not look past.
    static Loader() => AppDomain.CurrentDomain.AssemblyResolve += (_, wanted) =>
        Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location), $"{new AssemblyName(wanted.Name).Name}.dll") is string path && File.Exists(path)
            ? Assembly.LoadFrom(path)
            : null;

    public static void Register(string name, string path) => throw new NotSupportedException($"cannot load {name} from {path}");

    public static Module Load(byte[] image) => Assembly.Load(image).ManifestModule;
}
#endif
