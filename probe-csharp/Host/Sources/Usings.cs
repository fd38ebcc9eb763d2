using System.Linq;

namespace ClrLayout.Host.Sources;

/// <summary>The namespaces that we open for source that has no project to say which are open.</summary>
internal static class Usings
{
    /// <summary>Those of a new project.</summary>
    public static readonly string[] Implicit =
        ["System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Net.Http", "System.Threading", "System.Threading.Tasks"];

    /// <summary>Game engines and maths libraries declare the same names as these do.</summary>
    public static readonly string[] Rivalled = ["System.Numerics", "System.Runtime.Intrinsics"];

    /// <summary>A struct that was pasted from somewhere is likely to lack these too.</summary>
    public static readonly string[] Likely = [.. Rivalled, "System.Runtime.CompilerServices", "System.Runtime.InteropServices"];

    public static bool MayBeOurs(string name) => Implicit.Contains(name) || Likely.Contains(name);
}
