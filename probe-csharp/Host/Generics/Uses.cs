using System;
using System.Collections.Generic;
using System.Linq;
using System.Text.RegularExpressions;

namespace ClrLayout.Host.Generics;

/// <summary>Works out which instantiations some code uses: those that it closes, and those that its generic code then closes in turn.</summary>
/// <remarks>
/// Types are spelled as in a corpus, but with a number such as <c>#3</c> for each name, so that only what is in the result gets imported.
/// A generic method has a number too. Its arguments follow those of its type, and <c>!!0</c> is the first of its own parameters.
/// </remarks>
internal sealed partial class Uses
{
    private const int MostFollowed = 20_000;
    private const int LongestSpelling = 500;

    private readonly Dictionary<(string Scope, string Name), string> numbers = [];
    private readonly Dictionary<string, (string Name, Func<string> Import)> types = [];
    private readonly HashSet<string> wanted = [];

    /// <summary>By the generic type or method whose parameters they have. The closed ones are under no name.</summary>
    private readonly Dictionary<string, HashSet<string>> instantiationsIn = [];

    /// <summary>There were too many to follow them all.</summary>
    public bool IsCutShort { get; private set; }

    [GeneratedRegex(@"#\d+")]
    private static partial Regex Number { get; }

    /// <summary>Brackets with no name in them make an array.</summary>
    [GeneratedRegex(@"#\d+\[(?![\],])")]
    private static partial Regex StartOfInstantiation { get; }

    [GeneratedRegex(@"(!!?)(\d+)")]
    private static partial Regex Parameter { get; }

    /// <param name="import">Has the type read, and gives its name in the corpus.</param>
    public string NumberOfType(string assembly, string name, Func<string> import)
    {
        string number = NumberOf(assembly, name);
        types.TryAdd(number, (name, import));
        return number;
    }

    /// <summary>Two assemblies can reach a type through different facades, so a signature goes by names alone.</summary>
    public string NumberOfMethod(string type, string name, string signature = "") =>
        NumberOf(type, $"{name} {Number.Replace(signature, number => types[number.Value].Name)}");

    /// <summary>Asks for the instantiations of this generic type.</summary>
    public void Want(string generic) => wanted.Add(generic);

    /// <summary>Takes note of each instantiation within a spelling.</summary>
    /// <param name="within">The type or the generic method in which it is written.</param>
    /// <param name="typeParameters">How many that type has, or the type of that method.</param>
    public void Add(string spelled, string within, int typeParameters)
    {
        foreach (Match start in StartOfInstantiation.Matches(spelled))
        {
            string instantiation = Parameter.Replace(Instantiation.Parse(spelled, start.Index).ToString(), it => $"!{IndexOf(it, typeParameters)}");
            string owner = instantiation.Contains('!') ? within : "";
            instantiationsIn.TryAdd(owner, []);
            instantiationsIn[owner].Add(instantiation);
        }
    }

    /// <summary>The closed instantiations of the types that are wanted. All that they name is imported.</summary>
    public List<string> Import() => [.. Follow().Where(it => wanted.Contains(it.Generic)).Select(it => Number.Replace(it.ToString(), number => types[number.Value].Import()))];

    private static int IndexOf(Match parameter, int typeParameters) => int.Parse(parameter.Groups[2].ValueSpan) + (parameter.Groups[1].Length == 2 ? typeParameters : 0);

    private string NumberOf(string scope, string name) => numbers.TryGetValue((scope, name), out string? number) ? number : numbers[(scope, name)] = $"#{numbers.Count}";

    /// <summary>The nearest come first. A generic that leads back to itself may expand for ever, so that is not followed.</summary>
    private List<Instantiation> Follow()
    {
        HashSet<string> seen = [];
        List<(Instantiation Found, string[] Path)> steps = [];
        void Reach(IEnumerable<string> spellings, string[] path)
        {
            foreach (string spelled in spellings.Where(it => it.Length <= LongestSpelling && !it.Contains('!')))
            {
                Instantiation found = Instantiation.Parse(spelled, 0);
                bool matters = wanted.Contains(found.Generic) || instantiationsIn.ContainsKey(found.Generic);
                if (matters && !path.Contains(found.Generic) && seen.Add(spelled))
                {
                    steps.Add((found, [.. path, found.Generic]));
                }
            }
        }

        Reach(instantiationsIn.GetValueOrDefault("", []), []);
        for (int next = 0; next < steps.Count && !IsCutShort; next++)
        {
            (Instantiation found, string[] path) = steps[next];
            string Close(string open) => Parameter.Replace(open, it => found.Arguments.ElementAtOrDefault(IndexOf(it, 0)) ?? it.Value);
            Reach(instantiationsIn.GetValueOrDefault(found.Generic, []).Select(Close), path);
            IsCutShort = steps.Count > MostFollowed;
        }

        return steps.ConvertAll(step => step.Found);
    }
}
