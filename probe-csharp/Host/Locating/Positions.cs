using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClrLayout.Host.Sources;
using Microsoft.CodeAnalysis;

namespace ClrLayout.Host.Locating;

/// <summary>A place in source. Lines and columns count from 1.</summary>
internal sealed record Position(string File, int Line, int Column)
{
    /// <summary>A path from the working folder.</summary>
    public static string Relative(string path) => Path.GetRelativePath(".", path);
}

/// <summary>Where a type is declared, and each of its own instance fields.</summary>
internal sealed record Positions(Position Type, Dictionary<string, Position> Fields)
{
    /// <summary>Of the parts of a partial type, it takes the one that has the first field. Nothing, if the type is in no file.</summary>
    /// <param name="fileOf">What to call the file of a syntax tree with this path.</param>
    public static Positions? Of(INamedTypeSymbol type, Func<string, string> fileOf)
    {
        Dictionary<string, Position> fields = [];
        foreach (ISymbol field in Symbols.InstanceFieldsOf(type))
        {
            if (PositionsOf(field, fileOf).FirstOrDefault() is Position position)
            {
                fields.TryAdd(field.Name, position);
            }
        }

        List<Position> parts = [.. PositionsOf(type, fileOf)];
        Position? first = fields.Values.FirstOrDefault();
        Position? part = parts.LastOrDefault(it => it.File == first?.File && it.Line <= first.Line) ?? parts.FirstOrDefault();
        return part is null ? null : new Positions(part, fields);
    }

    private static IEnumerable<Position> PositionsOf(ISymbol symbol, Func<string, string> fileOf) => symbol.Locations
        .Select(location => location.GetLineSpan())
        .Where(span => !string.IsNullOrEmpty(span.Path))
        .Select(span => new Position(fileOf(span.Path), span.StartLinePosition.Line + 1, span.StartLinePosition.Character + 1));
}
