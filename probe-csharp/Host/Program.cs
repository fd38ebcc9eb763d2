using System;
using ClrLayout.Host.Calling;
using ClrLayout.Host.Locating;
using ClrLayout.Host.Precompiling;
using ClrLayout.Host.Projects;
using ClrLayout.Host.Reading;
using ClrLayout.Host.Sources;
using ClrLayout.Host.Writing;
using static ClrLayout.Host.Server;

namespace ClrLayout.Host;

/// <summary>The host tool's verbs.</summary>
internal static class Program
{
    /// <param name="arguments">The folder of the SDK.</param>
    private static void Main(string[] arguments)
    {
        Sdk.Use(arguments[0]);
        Run(Serve);
    }

    private static byte[] Serve(string verb, ReadOnlySpan<byte> request)
    {
        Wire wire = Wire.Default;
        return verb switch
        {
            "emit" => Answer(request, wire.EmitRequest, Emitter.Emit, wire.Emitted),
            "emit-calls" => Answer(request, wire.EmitCallsRequest, CallEmitter.Emit, wire.Emitted),
            "emit-code" => Answer(request, wire.EmitCodeRequest, CodeEmitter.Emit, wire.EmittedCode),
            "compile" => Answer(request, wire.CompileRequest, Compile, wire.CompiledProgram),
            "set-traps" => Answer(request, wire.String, JitTrap.Set, wire.Int32),
            "solution" => Answer(request, wire.String, Solutions.Projects, wire.ListString),
            "plan-build" => Answer(request, wire.PlanRequest, BuildPlanner.Plan, wire.BuildPlan),
            "import" => Answer(request, wire.ImportRequest, Import, wire.Imported),
            "names" => Answer(request, wire.ImportRequest, Importer.Names, wire.AvailableNames),
            "public" => Answer(request, wire.ImportRequest, PublicTypes.Names, wire.ListString),
            "marks" => Answer(request, wire.String, LayoutMarks.Names, wire.ListString),
            "locate" => Answer(request, wire.String, Locator.TypesOf, wire.PositionsByType),
            "enter" => Answer(request, wire.String, Enter, wire.String),
            _ => throw new ArgumentException($"unknown request '{verb}'", nameof(verb)),
        };
    }

    /// <summary>With this, one process can serve commands in several folders, as it does in the tests.</summary>
    private static string Enter(string folder) => Environment.CurrentDirectory = folder;

    private static CompiledProgram Compile(CompileRequest request) => StartupProfile.Speed("programs", () => Programs.Compile(request));

    private static Imported Import(ImportRequest request) => StartupProfile.Speed(request.Sources.Count > 0 ? "sources" : "assemblies", () => Importer.Import(request));
}
