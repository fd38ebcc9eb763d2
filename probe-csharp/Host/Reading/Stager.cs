using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection.Metadata;

namespace ClrLayout.Host.Reading;

/// <summary>Gets the user's assemblies ready for one platform's probe, which must be able to load them and must run none of their code.</summary>
internal sealed class Stager(AssemblySet assemblies, string platform, bool precompiled, string? compositeImageOfCore, string scratch)
{
    public List<UserAssembly> Stage(List<AssemblyFile> files)
    {
        List<UserAssembly> staged = files.ConvertAll(file => file.Guard(() => Stage(file)) with { Original = file.Path });
        if (platform == "mono")
        {
            Facades facades = new(assemblies);
            files.ForEach(facades.Serve);
            staged.AddRange(facades.Write().Select(facade => new UserAssembly(facade.Name, Save(facade.Image))));
        }

        return staged;
    }

    private static string? Obstacle(AssemblyFile file)
    {
        if (file.IsCoreLibrary)
        {
            return "is a core library, and a runtime loads only its own";
        }

        return file.IsMixedMode ? "is mixed-mode, so loading it would run its native code" : null;
    }

    private UserAssembly Stage(AssemblyFile file)
    {
        string path = Path.GetFullPath(file.Path);
        if (Obstacle(file) is string obstacle)
        {
            return new UserAssembly(file.Name, path, Obstacle: obstacle);
        }

        // Mono can run a static constructor as it compiles code that only mentions the type, and ilc interprets it.
        List<MethodDefinitionHandle> initializers = Disarmer.Initializers(file, ofEveryType: precompiled || Platforms.IsMono(platform));
        bool loads = Platforms.CanLoad(platform, file) && (file.CompositeImage is null || CanLoadFromCompositeImage(file, initializers.Count > 0));

        // A compiler starts from the IL of a ReadyToRun assembly, whichever platform that was for.
        bool isCompiledAgain = precompiled && file.IsReadyToRun;
        bool keepsHeaders = loads && !isCompiledAgain;
        if (!keepsHeaders || initializers.Count > 0)
        {
            byte[] bytes = File.ReadAllBytes(path);
            initializers.ForEach(initializer => Disarmer.Disarm(file, bytes, initializer));
            path = Save(keepsHeaders ? bytes : PortableImage.Of(file, bytes));
        }

        bool isCopy = isCompiledAgain ? file.CompositeImage is not null && file.CompositeImage == compositeImageOfCore : !loads;
        return new UserAssembly(file.Name, path, Copy: isCopy, Lacks: Platforms.IsMono(platform) ? Lacks(file) : null);
    }

    /// <summary>The image has to lie beside the file, and to be for the runtime's own framework. It has the initializers' code too.</summary>
    private bool CanLoadFromCompositeImage(AssemblyFile file, bool hasInitializers) =>
        file.CompositeImage != compositeImageOfCore && !hasInitializers && File.Exists(Path.Combine(Path.GetDirectoryName(Path.GetFullPath(file.Path))!, file.CompositeImage!));

    private List<string> Lacks(AssemblyFile file) => [.. file.Reader.TypeReferences
        .Where(type => assemblies.Resolve(file.AssemblyOf(type), file.NameOf(type), out _) is null)
        .Select(type => file.AssemblyOf(type)).Distinct()];

    private string Save(byte[] image)
    {
        string path = Path.Combine(scratch, $"{Guid.NewGuid():N}.dll");
        File.WriteAllBytes(path, image);
        return path;
    }
}
