using System;
using System.Collections.Generic;
using System.IO;
using System.IO.Compression;
using System.Linq;
using System.Reflection.Metadata;
using System.Security.Cryptography;
using System.Text;
using AssemblyFile = ClrLayout.Host.Reading.AssemblyFile;

namespace ClrLayout.Host.Locating;

/// <summary>An assembly's portable PDB, and the source files that it names.</summary>
internal sealed class PortablePdb(MetadataReaderProvider provider, string assembly) : IDisposable
{
    private static readonly Guid EmbeddedSource = new("0E8A571B-6926-466E-B4AD-8AB04611F5FE");
    private static readonly Guid CompilationOptions = new("B5FEEC05-8CD0-4A83-96DA-466284BB4BD8");

    private readonly MetadataReader reader = provider.GetMetadataReader();
    private readonly Dictionary<string, string> localPaths = [];
    private readonly List<string> roots = [.. FoldersAround(Directory.GetCurrentDirectory()).Union(FoldersAround(Path.GetDirectoryName(assembly)))];

    private ILookup<string, DocumentHandle> Documents => field ??= reader.Documents.ToLookup(PathOf);

    public static PortablePdb? Of(AssemblyFile file)
    {
        string path = Path.GetFullPath(file.Path);
        bool isFound = file.Image.TryOpenAssociatedPortablePdb(path, pdb => File.Exists(pdb) ? File.OpenRead(pdb) : null, out MetadataReaderProvider? provider, out _);
        return isFound ? new PortablePdb(provider!, path) : null;
    }

    /// <summary>Those that were defined for <c>#if</c>.</summary>
    public IEnumerable<string> Symbols()
    {
        string[] keysAndValues = Encoding.UTF8.GetString(Find(EntityHandle.ModuleDefinition, CompilationOptions) ?? []).Split('\0');
        return keysAndValues.Chunk(2).Where(pair => pair is ["define", _]).SelectMany(pair => pair[1].Split(','));
    }

    /// <summary>Those that are on disk or in the PDB. Each has the path that the compiler was given, of which a <c>file</c> type's name has a hash.</summary>
    public IEnumerable<(string Path, string Text)> CSharpSources()
    {
        foreach (DocumentHandle document in reader.Documents.Where(it => PathOf(it).EndsWith(".cs", StringComparison.OrdinalIgnoreCase)))
        {
            string path = PathOf(document);
            if ((IsSource(LocalPath(path)) ? File.ReadAllText(LocalPath(path)) : EmbeddedText(document)) is string text)
            {
                yield return (path, text);
            }
        }
    }

    public Position? StartOf(MethodDefinitionHandle method) => reader.GetMethodDebugInformation(method).GetSequencePoints()
        .Where(point => !point.IsHidden).Select(point => new Position(LocalPath(PathOf(point.Document)), point.StartLine, point.StartColumn)).FirstOrDefault();

    /// <summary>A build in CI writes <c>/_/</c> for the repository's root, and a build elsewhere has another. So each end of the path is tried, for the very file that was compiled.</summary>
    public string LocalPath(string built)
    {
        if (!localPaths.TryGetValue(built, out string? local))
        {
            string[] parts = built.Split('/', '\\');
            IEnumerable<string> endings = Enumerable.Range(1, parts.Length - 1).Select(skipped => string.Join('/', parts[skipped..]));
            IEnumerable<string> elsewhere = endings.SelectMany(ending => roots.Select(root => Path.Join(root, ending))).Where(IsSource);
            string? found = IsSource(built) ? built : elsewhere.FirstOrDefault(path => HasChecksumOf(built, File.ReadAllBytes(path)));
            localPaths[built] = local = found is null ? built : Position.Relative(found);
        }

        return local;
    }

    public void Dispose() => provider.Dispose();

    /// <summary>A PDB can name any path: that of another machine's share, or of a pipe, which has no length.</summary>
    private static bool IsSource(string path) => path is not ['\\' or '/', '\\' or '/', ..] && File.Exists(path) && new FileInfo(path).Length > 0;

    private static IEnumerable<string> FoldersAround(string? folder) => folder is null ? [] : FoldersAround(Path.GetDirectoryName(folder)).Prepend(folder);

    private bool HasChecksumOf(string built, byte[] content)
    {
        byte[] checksum = reader.GetBlobBytes(reader.GetDocument(Documents[built].First()).Hash);
        return checksum.SequenceEqual(checksum.Length == SHA1.HashSizeInBytes ? SHA1.HashData(content) : SHA256.HashData(content));
    }

    private string PathOf(DocumentHandle document) => reader.GetString(reader.GetDocument(document).Name);

    /// <summary>It starts with its length if it is compressed, and otherwise with 0.</summary>
    private string? EmbeddedText(DocumentHandle document)
    {
        if (Find(document, EmbeddedSource) is not byte[] blob)
        {
            return null;
        }

        MemoryStream content = new(blob, sizeof(int), blob.Length - sizeof(int));
        using StreamReader text = new(BitConverter.ToInt32(blob) == 0 ? content : new DeflateStream(content, CompressionMode.Decompress));
        return text.ReadToEnd();
    }

    private byte[]? Find(EntityHandle parent, Guid kind) => reader.GetCustomDebugInformation(parent).Select(reader.GetCustomDebugInformation)
        .Where(it => reader.GetGuid(it.Kind) == kind).Select(it => reader.GetBlobBytes(it.Value)).FirstOrDefault();
}
