using System.Collections.Generic;
using System.Text.Json.Serialization;

namespace ClrLayout.Headers;

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(Request))]
[JsonSerializable(typeof(Header))]
internal sealed partial class Messages : JsonSerializerContext;

/// <param name="Target">As clang names it, such as x86_64-pc-windows-msvc.</param>
/// <param name="IsHost">The target is this machine's platform, so its system headers may be read.</param>
internal sealed record Request(List<string> Headers, List<string> Folders, List<string> Macros, string Target, bool IsHost);

/// <param name="Missing">The includes that were not found.</param>
/// <param name="Errors">All others, each with its place.</param>
internal sealed record Header(List<CStruct> Structs, List<CFunction> Functions, List<string> Missing, List<string> Errors);

internal sealed record Position(string File, uint Line, uint Column);

/// <summary>A struct or a union. It has either a layout or a problem.</summary>
/// <param name="Names">Those of its typedefs, and its tag.</param>
/// <param name="IsForeign">It is not the library's own: the system declares it, or nothing does.</param>
internal sealed record CStruct(List<string> Names, Position Position, bool IsForeign, long Size, long Alignment, List<CField> Fields, string? Problem);

/// <param name="Name">It is empty for an anonymous struct or union.</param>
/// <param name="Bits">The width of a bit-field.</param>
/// <param name="Length">The elements of an array, in all of its dimensions. A flexible one has 0.</param>
internal sealed record CField(string Name, string Spelling, long BitOffset, int? Bits, long? Length, CElement Element);

/// <summary>A field's type, or that of its elements.</summary>
/// <param name="Struct">Its index in <see cref="Header.Structs"/>.</param>
internal sealed record CElement(string Kind, long Size, bool IsSigned, int? Struct);

/// <param name="Signature">The result, and then the parameters. One that leads to no struct is null.</param>
internal sealed record CFunction(string Name, List<StructUse?> Signature);

/// <param name="Pointers">Through how many it is reached.</param>
internal sealed record StructUse(int Struct, int Pointers);
