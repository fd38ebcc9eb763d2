using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;

namespace ClrLayout.Host.Sources;

/// <summary>The units of one request. Each comes after those that it uses.</summary>
internal sealed class UnitList(ImportRequest request)
{
    private readonly HashSet<string> names = new(request.Inputs.Concat(request.Candidates).Select(path => Path.GetFileNameWithoutExtension(path)), StringComparer.OrdinalIgnoreCase);

    public List<Unit> All { get; } = [];

    /// <summary>A name for an assembly and its file, which no input and no other unit has.</summary>
    public string NewName(string wanted)
    {
        string plain = string.Concat(wanted.Select(letter => char.IsLetterOrDigit(letter) || letter is '.' or '-' ? letter : '_'));
        return Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? plain : $"{plain}-{number}").First(name => name != "" && names.Add(name));
    }
}
