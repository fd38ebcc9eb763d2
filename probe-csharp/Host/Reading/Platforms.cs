using System;
using System.Linq;
using System.Reflection.PortableExecutable;

namespace ClrLayout.Host.Reading;

/// <summary>Which runtimes take a file as it is. A platform is a runtime identifier, such as win-x86, or mono.</summary>
internal static class Platforms
{
    /// <summary>Mono reads the IL of any file, whatever machine its headers name.</summary>
    public static bool IsMono(string platform) => platform is "mono" or "browser-wasm";

    public static bool CanLoad(string platform, AssemblyFile file)
    {
        if (IsMono(platform))
        {
            return true;
        }

        Machine machine = file.Headers.CoffHeader.Machine;
        if (file.IsReadyToRun)
        {
            return (int)machine == ((int)MachineOf(platform) ^ SystemMask(platform));
        }

        bool only32Bit = (file.Headers.CorHeader!.Flags & (CorFlags.Requires32Bit | CorFlags.Prefers32Bit)) == CorFlags.Requires32Bit;
        bool anyProcessor = machine == Machine.I386 && !only32Bit;
        return anyProcessor || machine == MachineOf(platform);
    }

    /// <summary>The one architecture that a file was built for, if that is not the platform's.</summary>
    public static string? OtherArchitecture(string platform, AssemblyFile file)
    {
        string[] architectures = ["x86", "x64", "arm64"];
        bool IsFor(string architecture) => ((string[])["win", "linux", "osx"]).Any(system => CanLoad($"{system}-{architecture}", file));
        return architectures.Where(IsFor).ToList() is [string only] && platform != "mono" && !platform.EndsWith(only, StringComparison.Ordinal) ? only : null;
    }

    private static Machine MachineOf(string platform) => platform[(platform.LastIndexOf('-') + 1)..] switch
    {
        "x86" => Machine.I386,
        "x64" => Machine.Amd64,
        "arm64" => Machine.Arm64,
        _ => throw new ArgumentException($"unknown platform '{platform}'", nameof(platform)),
    };

    /// <summary>A ReadyToRun image names its operating system by scrambling the machine with this.</summary>
    private static int SystemMask(string platform) => platform.Split('-')[0] switch
    {
        "linux" => 0x7B79,
        "osx" => 0x4644,
        _ => 0,
    };
}
