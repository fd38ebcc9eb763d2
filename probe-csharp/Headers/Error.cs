namespace ClrLayout.Headers;

/// <summary>One of clang's errors.</summary>
internal sealed record Error(Position Position, string Message)
{
    public string? MissingInclude { get; init; }

    /// <summary>The include is the library's own or has its configuration, so an <c>#if</c> may depend on it.</summary>
    public bool MayHideMacros { get; init; }

    public string? UnknownType { get; init; }

    /// <summary>What is declared here is a pointer to that type.</summary>
    public bool IsAtPointer { get; init; }

    /// <summary>A whole declaration follows that name, so it is no type.</summary>
    public bool IsAtMacro { get; init; }

    public override string ToString() => $"{Position.File}:{Position.Line}: {Message}";
}
