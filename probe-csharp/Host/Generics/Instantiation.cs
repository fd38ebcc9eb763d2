using System.Collections.Generic;

namespace ClrLayout.Host.Generics;

/// <summary>A generic type or method with its arguments, as <see cref="Uses"/> spells it: <c>#3[int,#7[!0]]</c>.</summary>
internal sealed record Instantiation(string Generic, List<string> Arguments)
{
    /// <summary>The one that begins at <paramref name="start"/>.</summary>
    public static Instantiation Parse(string spelled, int start)
    {
        int opening = spelled.IndexOf('[', start);
        List<string> arguments = [];
        for (int at = opening + 1, from = at, depth = 1; depth > 0; at++)
        {
            depth += spelled[at] switch { '[' => 1, ']' => -1, _ => 0 };
            if (depth == 0 || (depth == 1 && spelled[at] == ','))
            {
                arguments.Add(spelled[from..at]);
                from = at + 1;
            }
        }

        return new Instantiation(spelled[start..opening], arguments);
    }

    public override string ToString() => $"{Generic}[{string.Join(',', Arguments)}]";
}
