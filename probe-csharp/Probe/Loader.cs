using System;
using System.Collections.Generic;
using System.IO;
using System.Reflection;
#if NETCOREAPP
using System.Runtime.Loader;
#endif

namespace ClrLayout.Probe;

#if NETCOREAPP
/// <summary>Loads batches, and finds the assemblies that they name: the user's first, then the framework's.</summary>
internal sealed class Loader : AssemblyLoadContext
{
    private static readonly Loader Instance = new();
    private readonly Dictionary<string, string> paths = new(StringComparer.OrdinalIgnoreCase);

    private BadImageFormatException? refusal;

    /// <summary>Set where the runtime cannot see the machine's files.</summary>
    public static Func<string, byte[]>? FetchFile { get; set; }

    public static void Register(string name, string path) => Instance.paths[name] = path;

    public static Module Load(byte[] image) => Instance.LoadFromStream(new MemoryStream(image)).ManifestModule;

    /// <summary>If the runtime refuses the whole assembly, that is its answer for each type that needs it.</summary>
    public static void LoadLibrary(byte[] image)
    {
        try
        {
            Load(image);
        }
        catch (BadImageFormatException error)
        {
            Instance.refusal = error;
        }
    }

    public static Module LoadRegistered(string name) => Instance.LoadFromAssemblyName(new AssemblyName { Name = name }).ManifestModule;

    // Versions are ignored, so that a library built for one release can be measured on another.
    protected override Assembly Load(AssemblyName wanted)
    {
        string name = wanted.Name ?? "";
        if (!paths.TryGetValue(name, out string? path))
        {
            if (refusal is not null && name.StartsWith("batch-", StringComparison.Ordinal))
            {
                throw refusal;
            }

            return Default.LoadFromAssemblyName(new AssemblyName { Name = name });
        }

        return FetchFile is null ? LoadFromAssemblyPath(path) : LoadFromStream(new MemoryStream(FetchFile(path)));
    }
}
#else
/// <summary>The same on a stand-alone Mono, which asks only for the assemblies that it does not find itself.</summary>
internal static class Loader
{
    private static readonly Dictionary<string, Lazy<Assembly>> Registered = new(StringComparer.OrdinalIgnoreCase);

    static Loader() => AppDomain.CurrentDomain.AssemblyResolve += (_, wanted) => Find(new AssemblyName(wanted.Name).Name);

    // Given a path, Mono would look beside it for dependencies, and find them with their initializers still armed.
    public static void Register(string name, string path) => Registered[name] = new Lazy<Assembly>(() => Assembly.Load(File.ReadAllBytes(path)));

    public static void LoadLibrary(byte[] image) => Load(image);

    // One assembly of a batch may refer to another.
    public static Module Load(byte[] image)
    {
        Assembly assembly = Assembly.Load(image);
        Registered[assembly.GetName().Name] = new Lazy<Assembly>(() => assembly);
        return assembly.ManifestModule;
    }

    private static Assembly? Find(string name)
    {
        if (Registered.TryGetValue(name, out Lazy<Assembly> assembly))
        {
            return assembly.Value;
        }

        // A batch names the framework's assemblies without their versions and keys, which Mono would not look past.
        string path = Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location), $"{name}.dll");
        return File.Exists(path) ? Assembly.LoadFrom(path) : null;
    }
}
#endif
