using System.Collections.Generic;
using System.Linq;
using System.Text.RegularExpressions;
using ClangSharp.Interop;

namespace ClrLayout.Headers;

/// <summary>The structs that have no error of their own, but that a missing include or an unknown macro may well change.</summary>
internal sealed partial class Doubts(TranslationUnit unit, List<Error> errors)
{
    private readonly ILookup<string, Error> packing = errors.Where(error => NameOfPacking.IsMatch(error.MissingInclude ?? (error.IsAtMacro ? error.UnknownType! : ""))).ToLookup(error => error.Position.File);
    private readonly bool mayLackMacros = errors.Any(error => error.MayHideMacros);
    private readonly ILookup<string, Error> macrosByFile = errors.Where(error => error.IsAtMacro).ToLookup(error => error.Position.File);

    private HashSet<string> Macros => field ??= [.. Clang.ChildrenOf(unit.Root).Where(it => it.Kind == CXCursorKind.CXCursor_MacroDefinition).Select(Clang.NameOf)];

    [GeneratedRegex("(pack(ed|ing)?|push|pop)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex NameOfPacking { get; }

    [GeneratedRegex(@"^\s*#\s*(?:el)?if(?:n?def)?\b(.*?)(?:/[/*].*)?$", RegexOptions.Multiline)]
    private static partial Regex Condition { get; }

    /// <summary>One that starts with an underscore is the compiler's.</summary>
    [GeneratedRegex(@"\b(?!defined\b)[A-Za-z]\w*")]
    private static partial Regex MacroName { get; }

    public string? About(CXCursor definition)
    {
        Position start = Clang.PositionOf(definition.Extent.Start);
        Error? justBefore = macrosByFile[start.File].FirstOrDefault(error => error.Position.Line == start.Line || error.Position.Line + 1 == start.Line);
        return (justBefore ?? PackingAround(start))?.ToString() ?? (mayLackMacros ? UnknownCondition(definition, start) : null);
    }

    /// <summary>What sets the packing comes in pairs, before and after the structs.</summary>
    private Error? PackingAround(Position position) => packing[position.File].Chunk(2)
        .FirstOrDefault(pair => pair is [Error first, Error last] && first.Position.Line < position.Line && position.Line < last.Position.Line)?[0];

    private string? UnknownCondition(CXCursor definition, Position start)
    {
        IEnumerable<string> named = Condition.Matches(unit.TextOf(definition)).SelectMany(line => MacroName.Matches(line.Groups[1].Value)).Select(name => name.Value);
        return named.FirstOrDefault(name => !Macros.Contains(name)) is string unknown
            ? new Error(start, $"its fields depend on '{unknown}', which a missing include may define").ToString()
            : null;
    }
}
