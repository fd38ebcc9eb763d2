using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Text;
using System.Text.RegularExpressions;
using ClangSharp.Interop;
using static ClangSharp.Interop.CXTranslationUnit_Flags;

namespace ClrLayout.Headers;

/// <summary>The headers of a request, parsed for its target.</summary>
internal sealed partial class TranslationUnit : IDisposable
{
    private static readonly string MainFile = Path.Combine(AppContext.BaseDirectory, "main.c");
    private static readonly string Prelude = Path.Combine(AppContext.BaseDirectory, "prelude.h");

    private readonly CXIndex index = CXIndex.Create();
    private readonly CXTranslationUnit unit;

    /// <param name="earlier">The errors of an earlier reading, which this one works around.</param>
    public TranslationUnit(Request request, List<Error> earlier)
    {
        using CXUnsavedFile main = CXUnsavedFile.Create(MainFile, "\n");
        using CXUnsavedFile prelude = CXUnsavedFile.Create(Prelude, string.Join('\n', earlier.Select(StandIn).Distinct()) + "\n");
        CXTranslationUnit_Flags options = CXTranslationUnit_KeepGoing | CXTranslationUnit_SkipFunctionBodies | (earlier.Count > 0 ? CXTranslationUnit_DetailedPreprocessingRecord : 0);
        unit = CXTranslationUnit.Parse(index, MainFile, Arguments(request), [main, prelude], options);
        Errors = [.. Enumerable.Range(0, (int)unit.NumDiagnostics).Select(ErrorAt).OfType<Error>()];
    }

    public CXCursor Root => unit.Cursor;

    public List<Error> Errors { get; }

    public void Dispose()
    {
        unit.Dispose();
        index.Dispose();
    }

    public string TextOf(CXCursor cursor)
    {
        cursor.Extent.Start.GetExpansionLocation(out _, out _, out _, out uint start);
        cursor.Extent.End.GetExpansionLocation(out _, out _, out _, out uint end);
        return TextAt(cursor.Extent.Start, (int)Math.Max(end, start) - (int)start);
    }

    /// <summary>A pointer has a size whatever it points to, and an unknown macro need not hide the declaration after it.</summary>
    private static string StandIn(Error error) => error switch
    {
        { IsAtPointer: true } => $"typedef struct {error.UnknownType} {error.UnknownType};",
        { IsAtMacro: true } => $"#define {error.UnknownType}",
        _ => "",
    };

    private static string[] Arguments(Request request)
    {
        static string Ours(string folder) => Path.Combine(AppContext.BaseDirectory, "include", folder);
        string[] libraries = request.Target.Contains("windows") ? [Ours("library"), Ours("windows")] : [Ours("library")];

        // For another platform ours come first, since a folder of the user's may have the host's headers in it too.
        string[] standard = request.IsHost
            ? ["-isystem", Ours("compiler"), .. Each("-idirafter", libraries)]
            : ["-nostdinc", .. Each("-I", [Ours("compiler"), .. libraries]), .. Each("-iquote", request.Folders)];
        string[] macros = request.Target.EndsWith("musl", StringComparison.Ordinal) ? ["__CLRLAYOUT_MUSL__", .. request.Macros] : [.. request.Macros];
        return
        [
            "-xc", "-std=gnu17", $"--target={request.Target}", "-ferror-limit=0", "-fno-spell-checking",
            .. standard, .. Each("-I", request.Folders), .. Each("-D", macros), .. Each("-include", [Prelude, .. request.Headers]),
        ];
    }

    private static IEnumerable<string> Each(string option, IEnumerable<string> values) => values.SelectMany(value => new[] { option, value });

    [GeneratedRegex("^'(.+)' file not found")]
    private static partial Regex MissingInclude { get; }

    [GeneratedRegex(@"^unknown type name '(\w+)'")]
    private static partial Regex UnknownType { get; }

    [GeneratedRegex(@"^\w+\s*(const\s*)?\*")]
    private static partial Regex PointerDeclaration { get; }

    [GeneratedRegex(@"^[A-Z_\d]+\s+([A-Z_\d]+\s+)*(#|/[/*]|(typedef|struct|union|enum|extern|static)\b)")]
    private static partial Regex MacroBeforeDeclaration { get; }

    private Error? ErrorAt(int number)
    {
        using CXDiagnostic diagnostic = unit.GetDiagnostic((uint)number);
        if (diagnostic.Severity < CXDiagnosticSeverity.CXDiagnostic_Error)
        {
            return null;
        }

        string message = Clang.Text(diagnostic.Spelling);
        (string? include, string? unknownType) = (FirstGroup(MissingInclude, message), FirstGroup(UnknownType, message));
        string text = TextAt(diagnostic.Location, length: 200);
        return new Error(Clang.PositionOf(diagnostic.Location), message)
        {
            MissingInclude = include,
            MayHideMacros = include is not null && (text.StartsWith('"') || include.Contains("conf")),
            UnknownType = unknownType,
            IsAtPointer = unknownType is not null && PointerDeclaration.IsMatch(text),
            IsAtMacro = unknownType is not null && MacroBeforeDeclaration.IsMatch(text),
        };
    }

    private static string? FirstGroup(Regex pattern, string text) => pattern.Match(text) is { Success: true } match ? match.Groups[1].Value : null;

    private string TextAt(CXSourceLocation location, int length)
    {
        location.GetSpellingLocation(out CXFile file, out _, out _, out uint offset);
        ReadOnlySpan<byte> text = file.Handle == 0 ? [] : unit.GetFileContents(file, out _)[(int)offset..];
        return Encoding.UTF8.GetString(text[..Math.Min(text.Length, length)]);
    }
}
