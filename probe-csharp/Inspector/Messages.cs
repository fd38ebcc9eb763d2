using System.Collections.Generic;
using System.Text.Json.Serialization;
using ClrLayout.Host;

namespace ClrLayout.Inspector;

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault)]
[JsonSerializable(typeof(OpenRequest))]
[JsonSerializable(typeof(Opened))]
[JsonSerializable(typeof(Census))]
[JsonSerializable(typeof(List<LoadedType>))]
[JsonSerializable(typeof(Description))]
[JsonSerializable(typeof(Details))]
[JsonSerializable(typeof(HeapObject))]
[JsonSerializable(typeof(Glance))]
[JsonSerializable(typeof(ReadRequest))]
[JsonSerializable(typeof(KeptAlive))]
[JsonSerializable(typeof(ulong?))]
internal sealed partial class Messages : JsonSerializerContext;

/// <param name="File">The dump. With a <paramref name="Process"/>, where to write its snapshot.</param>
/// <param name="Runtimes">The folders from which a debugging library may be loaded.</param>
/// <param name="References">Assemblies, and folders of them, for metadata that the dump lacks.</param>
internal sealed record OpenRequest(string File, int? Process, List<string> Runtimes, List<string> References);

/// <param name="Version">That of the dump's runtime, if it can be told.</param>
/// <param name="IsReadable">One of the runtimes that were offered is the same build.</param>
internal sealed record Opened(string? Version, bool IsReadable, bool IsInCollection = false);

/// <param name="Problem">Why some objects were not counted.</param>
internal sealed record Census(List<Population> Populations, string? Problem);

/// <summary>The objects that have one method table.</summary>
internal sealed class Population
{
    public ulong MethodTable { get; init; }

    public long Count { get; set; }

    /// <summary>As SOS adds them up, without rounding.</summary>
    public ulong Bytes { get; set; }

    /// <summary>Those of all the arrays, or the characters of all the strings.</summary>
    public ulong Elements { get; set; }

    /// <summary>How many arrays have a length that leaves 0 to 7 when it is divided by 8.</summary>
    public long[] Remainders { get; } = new long[8];

    /// <summary>The addresses of the first few.</summary>
    public List<ulong> Samples { get; } = [];
}

internal sealed record LoadedType(ulong MethodTable, string Name, bool IsGeneric);

/// <param name="Declarations">Those that no earlier reply had.</param>
/// <param name="Framework">The names of the runtime's own assemblies.</param>
internal sealed record Description(List<MethodTable> MethodTables, List<Declaration> Declarations, List<string> Framework);

/// <param name="Name">As the runtime has it.</param>
/// <param name="Type">As a corpus spells it, if it was asked for and its metadata is at hand.</param>
/// <param name="FieldBytes">For a struct, its size.</param>
/// <param name="Element">For an array, the method table of its elements.</param>
/// <param name="Fields">The instance fields that it declares, in metadata order.</param>
internal sealed record MethodTable(
    ulong Address,
    string? Name,
    string? Type,
    uint BaseSize,
    uint ComponentSize,
    uint? FieldBytes,
    ulong Parent,
    ulong Element,
    List<PlacedField> Fields);

/// <param name="MethodTable">For a struct, its method table or the one that it shares a layout with.</param>
internal sealed record PlacedField(int Offset, ulong MethodTable);

internal sealed record Details(ulong Class, string Module, int Token, bool HasReferences, List<TypeReference> Interfaces, List<Slot> Slots, List<Static> Statics);

/// <summary>See <see cref="MethodTable"/>.</summary>
internal sealed record TypeReference(string Name, string? Type);

/// <param name="Owner">The type that declares the method.</param>
/// <param name="Entry">Where a call through the slot goes. It is 0 until the runtime needs one.</param>
internal sealed record Slot(uint Number, bool IsVirtual, string Method, TypeReference Owner, ulong MethodDesc, ulong Entry);

/// <param name="Thread">For a thread static, the managed id of the thread that has this value.</param>
/// <param name="Address">That of the value.</param>
/// <param name="MethodTable">For a struct, its method table.</param>
/// <param name="Missing">Why there is no address.</param>
internal sealed record Static(string Name, int? Thread, ulong Address, ulong MethodTable, string? Missing);

/// <param name="Header">The word before the method table pointer.</param>
internal sealed record HeapObject(ulong Address, ulong MethodTable, ulong Size, string Generation, Header Header);

/// <param name="SyncBlock">Its index.</param>
internal sealed record Header(uint Word, uint? HashCode, uint? SyncBlock, Lock? Lock, bool FinalizationSuppressed);

/// <param name="Thread">The managed id of its owner.</param>
/// <param name="Entered">How many times the owner has entered it.</param>
internal sealed record Lock(int? Thread, int Entered, int Waiting);

/// <summary>What a reference points to.</summary>
/// <param name="Length">Of an array or a string.</param>
/// <param name="Text">The start of a string.</param>
internal sealed record Glance(TypeReference? Type, uint? Length, string? Text);

/// <param name="Size">At most 8.</param>
internal sealed record ReadRequest(ulong Address, int Size);

internal sealed record KeptAlive(long Objects, ulong Bytes);
