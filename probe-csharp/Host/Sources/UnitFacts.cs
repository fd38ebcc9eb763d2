using System.Collections.Generic;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ClrLayout.Host.Sources;

/// <summary>What is worked out once from all of a unit's files, for the assumptions about each of its types.</summary>
internal sealed class UnitFacts(Compilation compilation)
{
    public Conditionals Conditionals { get; } = new(compilation);

    /// <summary>Those that the user wrote.</summary>
    public List<UsingDirectiveSyntax> GlobalUsings => field ??=
        [.. compilation.SyntaxTrees.Where(tree => !Compilations.IsOurs(tree)).SelectMany(Syntax.UsingsIn).Where(directive => directive.GlobalKeyword != default)];
}
