using System.Collections.Generic;
using System.Text.Json.Serialization;

namespace ClrLayout.Host;

/// <summary>A line of a corpus; docs/formats.md describes each key.</summary>
internal sealed class Declaration
{
    public string Name { get; set; } = "";

    public string Kind { get; set; } = "";

    public string? Assembly { get; set; }

    public bool ReadyToRun { get; set; }

    public string? Composite { get; set; }

    public bool DisableRuntimeMarshalling { get; set; }

    public bool HasConstants { get; set; }

    public string? Missing { get; set; }

    public List<string>? Parameters { get; set; }

    public List<List<string>>? Constraints { get; set; }

    public List<Bound>? Where { get; set; }

    public bool Abstract { get; set; }

    public bool ComImport { get; set; }

    public string? Base { get; set; }

    public string? Layout { get; set; }

    public int Pack { get; set; }

    public uint Size { get; set; }

    public string? Charset { get; set; }

    public int? InlineArray { get; set; }

    public List<Field>? Fields { get; set; }

    public List<StaticField>? Statics { get; set; }

    public List<string>? InterfaceArguments { get; set; }

    public List<string>? Interfaces { get; set; }

    public bool Compiled { get; set; }

    public List<Method>? Methods { get; set; }

    public List<string>? Oddities { get; set; }

    /// <summary>The harness adds this and the next to a type that is to be written.</summary>
    public List<string>? InterfacesToWrite { get; set; }

    public List<Overrider>? Overriders { get; set; }

    public bool Has(string oddity) => Oddities?.Contains(oddity) == true;

    public void Relate(List<string> interfaces, List<Bound> bounds)
    {
        Interfaces = interfaces.Count > 0 ? interfaces : null;
        Where = bounds.Count > 0 ? bounds : null;
        Compiled = interfaces.Count + bounds.Count > 0;
    }
}

internal sealed record Bound([property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] int Parameter, string Type);

/// <param name="Generic">The bound of its one generic parameter, if it has that.</param>
internal sealed record Method(string Name, bool Static, string? Dispatch, string? Result, List<string>? Parameters, string? Generic);

/// <summary>A virtual method, with the signature that it has in the definition of its owner.</summary>
internal sealed record Inherited(string Owner, Method Method);

internal sealed record Overrider(Method Method, Inherited Overridden, bool IsOfInterface, bool IsImplicit, bool IsCovariant);

internal sealed record StaticField(string Name, string Type, bool ThreadStatic);

internal sealed class Field
{
    public string Name { get; set; } = "";

    public string Type { get; set; } = "";

    public uint? Offset { get; set; }

    public MarshalAs? Marshal { get; set; }
}

/// <summary>Unmanaged types go by their names in <c>UnmanagedType</c>.</summary>
internal sealed class MarshalAs
{
    public string As { get; set; } = "";

    public int? Count { get; set; }

    public string? Element { get; set; }
}
