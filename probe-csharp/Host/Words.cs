using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;

namespace ClrLayout.Host;

/// <summary>Pieces of the notes that users read.</summary>
internal static class Words
{
    private const int MostListed = 6;

    /// <summary>"A", "A and B", or "A, B and C". A long list ends with a count.</summary>
    public static string List(IEnumerable<string> words, string conjunction = "and")
    {
        List<string> all = [.. words.Distinct()];
        List<string> shown = all.Count > MostListed ? [.. all.Take(MostListed - 1), $"{all.Count - MostListed + 1} more"] : all;
        return shown.Count > 1 ? $"{string.Join(", ", shown[..^1])} {conjunction} {shown[^1]}" : string.Concat(shown);
    }

    /// <summary>A path from the current folder, if it lies below that.</summary>
    public static string ShortPath(string path)
    {
        string relative = Path.GetRelativePath(".", path);
        return relative.StartsWith("..", StringComparison.Ordinal) ? path : relative;
    }
}
