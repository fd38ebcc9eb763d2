using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Reading;
using NuGet.Packaging;

namespace ClrLayout.Host.Dependencies;

/// <summary>Finds the assemblies that a file stands for: a NuGet package, a single-file app, an apphost, or an assembly.</summary>
internal static class Unpacker
{
    public static List<string> AssembliesOf(string path, Target target, string scratch)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        if (extension == ".nupkg")
        {
            return Packages.Guard(path, () => OfPackage(path, target, Scratch.NewFolder(scratch)));
        }

        using AssemblyFile? file = AssemblySet.TryOpen(path);
        if (file is not null || extension == ".dll")
        {
            return [path];
        }

        if (Bundle.HeaderOffset(path) is long header)
        {
            return OfBundle(path, header, Scratch.NewFolder(scratch));
        }

        string program = File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path;
        string beside = extension == ".exe" ? Path.ChangeExtension(program, ".dll") : $"{program}.dll";
        return File.Exists(beside)
            ? [beside]
            : throw new InputException($"{path}: not a readable .NET assembly or single-file app, and there is no {Path.GetFileName(beside)} beside it");
    }

    /// <summary>They lie two folders below the manifest, as in the NuGet cache, so that their dependencies are found as there.</summary>
    private static List<string> OfPackage(string path, Target target, string folder)
    {
        using PackageArchiveReader package = new(File.OpenRead(path));
        string? library = Packages.LibraryFolder(package.GetFiles(), target);
        List<string> files = [.. package.GetFiles().Where(file => file == $"{library}/{Path.GetFileName(file)}" && file.EndsWith(".dll", StringComparison.OrdinalIgnoreCase))];
        if (files.Count == 0)
        {
            string others = Words.List(Packages.Dependencies(package.NuspecReader, target).Select(it => it.Id));
            throw new InputException($"{path}: the package has no assembly under lib for {target.TargetFramework}{(others == "" ? "" : $"; it depends on {others}")}");
        }

        Extract(package.GetNuspecFile(), Path.Combine(folder, "package.nuspec"));
        string into = Directory.CreateDirectory(Path.Combine(folder, "lib", "chosen")).FullName;
        return files.ConvertAll(file => Extract(file, Path.Combine(into, Path.GetFileName(file))));

        string Extract(string file, string copy)
        {
            using Stream from = package.GetStream(file);
            using FileStream to = File.Create(copy);
            from.CopyTo(to);
            return copy;
        }
    }

    /// <summary>Those of the app's own projects. Its packages and its framework are only dependencies.</summary>
    private static List<string> OfBundle(string path, long header, string folder)
    {
        Bundle.Extract(path, header, folder);
        List<string> own = [.. DependencyFinder.LibrariesBeside(folder)
            .Where(library => library.Type == "project")
            .SelectMany(library => library.RuntimeAssemblyGroups.SelectMany(group => group.AssetPaths))
            .Select(file => Path.Combine(folder, Path.GetFileName(file)))];
        IEnumerable<string> main = Directory.EnumerateFiles(folder, "*.runtimeconfig.json").Select(file => file.Replace(".runtimeconfig.json", ".dll"));
        List<string> found = [.. main.Union(own).Where(File.Exists)];
        return found.Count > 0 ? found : throw new InputException($"{path}: this single-file app does not say which assemblies are its own");
    }
}
