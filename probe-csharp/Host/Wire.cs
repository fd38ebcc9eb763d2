using System;
using System.Collections.Generic;
using System.Text.Json.Serialization;
using ClrLayout.Host.Bindings;
using ClrLayout.Host.Locating;

namespace ClrLayout.Host;

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault)]
[JsonSerializable(typeof(EmitRequest))]
[JsonSerializable(typeof(Emitted))]
[JsonSerializable(typeof(EmitCallsRequest))]
[JsonSerializable(typeof(EmitCodeRequest))]
[JsonSerializable(typeof(EmittedCode))]
[JsonSerializable(typeof(CompileRequest))]
[JsonSerializable(typeof(CompiledProgram))]
[JsonSerializable(typeof(PlanRequest))]
[JsonSerializable(typeof(BuildPlan))]
[JsonSerializable(typeof(ImportRequest))]
[JsonSerializable(typeof(Imported))]
[JsonSerializable(typeof(AvailableNames))]
[JsonSerializable(typeof(Dictionary<string, Positions>), TypeInfoPropertyName = "PositionsByType")]
internal sealed partial class Wire : JsonSerializerContext;

/// <param name="Types">The declarations to write.</param>
/// <param name="Externals">Types that they name, which stay in their own assemblies.</param>
/// <param name="Subjects">The types that the probe will be asked about.</param>
/// <param name="Alignment">Whether each struct among the subjects gets a holder that shows its alignment.</param>
/// <param name="File">Where to write the assembly, in place of sending it back.</param>
/// <param name="Name">The name of the one assembly that is to have all of the types.</param>
internal sealed record EmitRequest(string CoreLibrary, List<Declaration> Types, List<External> Externals, List<string> Subjects, bool Alignment, string? File, string? Name);

/// <param name="CLibrary">The name by which the runtime finds its system's C library.</param>
internal sealed record EmitCallsRequest(List<Declaration> Types, List<External> Externals, List<string> Subjects, string CLibrary);

internal sealed record External(string Name, string Assembly, string Kind, bool Abstract);

/// <param name="Tokens">Two for each subject: its token, and that of its alignment holder, of the class with its P/Invokes, or 0.</param>
/// <param name="Images">The assemblies. The tokens belong to the last.</param>
internal sealed record Emitted(int[] Tokens, List<byte[]> Images);

/// <param name="NativeAot">The batch is for ilc, and not for crossgen2.</param>
/// <param name="Marshalled">The methods measure the marshalled layout, which only those for NativeAOT can.</param>
/// <param name="Framework">With <paramref name="References"/>, where the externals are.</param>
/// <param name="Folder">Where to write the assemblies.</param>
/// <param name="CLibrary">As in <see cref="EmitCallsRequest"/>, if subjects are to be passed to it.</param>
/// <param name="Copies">What is passed, if that is not <paramref name="Types"/>.</param>
internal sealed record EmitCodeRequest(
    List<Declaration> Types,
    List<External> Externals,
    List<Subject> Subjects,
    bool Alignment,
    bool NativeAot,
    bool Marshalled,
    string Framework,
    List<string> References,
    string Folder,
    string? CLibrary,
    Copies? Copies);

internal sealed record Copies(List<Declaration> Types, List<External> Externals);

/// <summary>A type that gets a measuring method.</summary>
/// <param name="Levels">Its base classes from the top down, and then the type itself.</param>
/// <param name="Home">The assembly whose code measures it, as declarations name that. With none, it is the main one.</param>
internal sealed record Subject(string Type, bool IsValueType, List<string> Levels, ArrayOf? Array, string? Home, Call? Call);

/// <summary>How a subject is passed to native code under NativeAOT.</summary>
/// <param name="Marks">How to mark each field, as <c>Probe/Calling/NativeCopy.cs</c> reads it.</param>
internal sealed record Call(bool DisableRuntimeMarshalling, string Marks);

internal sealed record ArrayOf(string Element, int Rank);

/// <param name="Main">The name of the assembly that the tokens belong to.</param>
/// <param name="Libraries">For each assembly that declarations name, the one that was written: its types, or only its measuring methods.</param>
/// <param name="TypeTokens">As in <see cref="Emitted"/>, with no holders.</param>
/// <param name="MethodTokens">Two for each subject: the method that measures it, and the one for its alignment or 0.</param>
/// <param name="CallTokens">Two for each subject: the method that passes it to native code or 0, and 0.</param>
internal sealed record EmittedCode(string Main, Dictionary<string, string> Libraries, int[] TypeTokens, int[] MethodTokens, int[] CallTokens);

/// <summary>The runtime that the inputs are read for.</summary>
/// <param name="TargetFramework">Such as net10.0.</param>
/// <param name="Platform">A runtime identifier, such as win-x86, or mono.</param>
/// <param name="Framework">The folder of its own assemblies.</param>
internal sealed record Target(string Name, string TargetFramework, string Platform, string Framework)
{
    public bool IsWindows => Platform.StartsWith("win", StringComparison.Ordinal);

    /// <summary>It is for Windows, Linux or macOS, and we are on another of those.</summary>
    public bool IsOfAnotherSystem => Platform.Split('-')[0] switch
    {
        "win" => !OperatingSystem.IsWindows(),
        "linux" => !OperatingSystem.IsLinux(),
        "osx" => !OperatingSystem.IsMacOS(),
        _ => false,
    };

    /// <summary>Those whose assemblies the host takes, the nearest first.</summary>
    public string[] RuntimeIdentifiers() => Platform.Split('-') switch
    {
        ["win" or "browser", _] parts => [Platform, parts[0], "any"],
        [string system, string processor] => [Platform, system, $"unix-{processor}", "unix", "any"],
        _ => [Platform, "unix", "any"],
    };
}

/// <param name="File">Where to write the program as well, for a compiler to read.</param>
internal sealed record CompileRequest(string Text, string Name, Target Target, string? File);

/// <summary>It has either an image or the first error.</summary>
internal sealed record CompiledProgram(byte[]? Image, string? Error);

internal sealed record PlanRequest(string Project, Target Target);

/// <param name="Framework">The one to build, if the project has several.</param>
/// <param name="Assembly">The name of the file that the build writes.</param>
/// <param name="Folders">Those of the project, and of all that it refers to.</param>
/// <param name="Files">What else the build is known to read.</param>
internal sealed record BuildPlan(string? Framework, string? Assembly, List<string> Folders, List<string> Files);

/// <param name="InProject">It may belong to a project, as a file on disk does.</param>
internal sealed record SourceFile(string Path, string Text, bool InProject);

/// <summary>Whose method bodies are wanted, for the closures and state machines that the compiler makes of them.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<Bodies>))]
internal enum Bodies
{
    /// <summary>Nobody's.</summary>
    Unwanted,

    /// <summary>Those in the files that were given.</summary>
    Listed,

    /// <summary>One of those types is asked for by name, so it is worth any time.</summary>
    Named,
}

/// <param name="Sources">C# files whose types are all wanted.</param>
/// <param name="Defines">Preprocessor symbols, beyond those of the framework and the projects.</param>
/// <param name="Inputs">Assemblies, packages and apps whose types are all wanted.</param>
/// <param name="Candidates">Assemblies from a folder: files that are no use are passed over with a note.</param>
/// <param name="Strays">Folders among the projects that have assemblies in them, which no project may have meant.</param>
/// <param name="Roots">The names of further types that are wanted.</param>
/// <param name="Scratch">A folder for this request alone, for what is compiled, unpacked or copied.</param>
/// <param name="NeedsAnAssembly">There is no other input, so it is an error if no candidate is of use.</param>
/// <param name="WithUses">The instantiations that the inputs use are wanted too.</param>
/// <param name="Measured">A probe will load the assemblies.</param>
/// <param name="Precompiled">The assemblies will be compiled ahead of time first.</param>
internal sealed record ImportRequest(
    Target Target,
    List<SourceFile> Sources,
    List<string> Defines,
    Bodies Bodies,
    List<string> Inputs,
    List<string> Candidates,
    List<string> References,
    List<string> Strays,
    List<string> Roots,
    string Scratch,
    bool NeedsAnAssembly,
    bool WithUses,
    bool WithNativeCalls,
    bool Measured,
    bool Precompiled);

/// <param name="Own">The names of the inputs' own types. The other declarations are what those depend on.</param>
/// <param name="Used">The closed instantiations of the generic ones among those that the inputs use.</param>
/// <param name="Assemblies">The inputs, and all that they refer to outside the framework.</param>
/// <param name="StaticClasses">The names of those among the declarations.</param>
/// <param name="Sources">The types that were read from C#.</param>
/// <param name="CompileError">The first error that kept any of that from being compiled.</param>
internal sealed record Imported(
    List<Declaration> Types,
    List<string> Own,
    List<string> Used,
    NativeCalls? NativeCalls,
    List<UserAssembly> Assemblies,
    List<string> StaticClasses,
    Dictionary<string, SourceType> Sources,
    string? CompileError,
    List<string> Notes);

internal sealed record AvailableNames(List<string> InSource, List<string> InAssemblies);

/// <param name="File">Where it is declared.</param>
/// <param name="Compiled">It is in an assembly. Otherwise there is only its declaration.</param>
/// <param name="Notes">What was assumed about it, and what it lacks.</param>
internal sealed record SourceType(string File, bool Compiled, List<string> Notes, Positions? Positions);

/// <param name="Path">The file for the probe to load.</param>
/// <param name="Copy">The platform cannot load the real one, so that file is a copy for any processor.</param>
/// <param name="Obstacle">Why neither the assembly nor a copy can be loaded, to follow its name in a sentence.</param>
/// <param name="Lacks">On Mono, the assemblies in which it names types that cannot be found.</param>
/// <param name="Original">The user's own file, which <paramref name="Path"/> may be a changed copy of.</param>
internal sealed record UserAssembly(string Name, string Path, bool Copy = false, string? Obstacle = null, List<string>? Lacks = null, string? Original = null);
