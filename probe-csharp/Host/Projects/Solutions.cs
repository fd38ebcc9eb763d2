using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Threading;
using System.Xml;
using Microsoft.VisualStudio.SolutionPersistence.Model;
using Microsoft.VisualStudio.SolutionPersistence.Serializer;

namespace ClrLayout.Host.Projects;

internal static class Solutions
{
    /// <summary>The C#, F# and Visual Basic projects of a .sln or .slnx file.</summary>
    public static List<string> Projects(string path)
    {
        try
        {
            SolutionModel solution = SolutionSerializers.GetSerializerByMoniker(path)!.OpenAsync(path, CancellationToken.None).GetAwaiter().GetResult();
            string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
            return [.. solution.SolutionProjects
                .Where(project => project.Extension.ToLowerInvariant() is ".csproj" or ".fsproj" or ".vbproj")
                .Select(project => Words.ShortPath(Path.GetFullPath(project.FilePath.Replace('\\', '/'), folder)))];
        }
        catch (Exception error) when (error is SolutionException or XmlException or ArgumentException)
        {
            throw new InputException($"{path}: not a readable solution: {error.Message}");
        }
    }
}
