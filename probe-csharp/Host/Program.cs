using System;
using System.IO;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using ClrLayout.Host.Calling;
using ClrLayout.Host.Precompiling;
using ClrLayout.Host.Projects;
using ClrLayout.Host.Reading;
using ClrLayout.Host.Writing;

namespace ClrLayout.Host;

/// <summary>Answers requests until its input ends: a verb on one line and its JSON on the next, and a line in reply.</summary>
internal static class Program
{
    /// <param name="arguments">The folder of the SDK.</param>
    private static void Main(string[] arguments)
    {
        Sdk.Use(arguments[0]);
        LineReader input = new(Console.OpenStandardInput());
        using Stream output = Console.OpenStandardOutput();
        while (Encoding.UTF8.GetString(input.Next()) is { Length: > 0 } verb)
        {
            output.Write(Serve(verb, input.Next()));
        }
    }

    private static byte[] Serve(string verb, ReadOnlySpan<byte> request)
    {
        Wire wire = Wire.Default;
        try
        {
            return verb switch
            {
                "emit" => Answer(request, wire.EmitRequest, Emitter.Emit, wire.Emitted),
                "emit-calls" => Answer(request, wire.EmitCallsRequest, CallEmitter.Emit, wire.Emitted),
                "emit-code" => Answer(request, wire.EmitCodeRequest, CodeEmitter.Emit, wire.EmittedCode),
                "set-traps" => Answer(request, wire.String, JitTrap.Set, wire.Int32),
                "solution" => Answer(request, wire.String, Solutions.Projects, wire.ListString),
                "plan-build" => Answer(request, wire.PlanRequest, BuildPlanner.Plan, wire.BuildPlan),
                "import" => Answer(request, wire.ImportRequest, Import, wire.Imported),
                "names" => Answer(request, wire.ImportRequest, Importer.Names, wire.AvailableNames),
                "public" => Answer(request, wire.ImportRequest, PublicTypes.Names, wire.ListString),
                _ => throw new ArgumentException($"unknown request '{verb}'", nameof(verb)),
            };
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            return [.. "{\"Err\":"u8, .. JsonSerializer.SerializeToUtf8Bytes(error.Message, wire.String), .. "}\n"u8];
        }
    }

    private static Imported Import(ImportRequest request) => StartupProfile.Speed(request.Sources.Count > 0 ? "sources" : "assemblies", () => Importer.Import(request));

    private static byte[] Answer<TRequest, TReply>(ReadOnlySpan<byte> json, JsonTypeInfo<TRequest> request, Func<TRequest, TReply> serve, JsonTypeInfo<TReply> reply)
    {
        TRequest parsed = JsonSerializer.Deserialize(json, request) ?? throw new JsonException("the request is null");
        return [.. "{\"Ok\":"u8, .. JsonSerializer.SerializeToUtf8Bytes(serve(parsed), reply), .. "}\n"u8];
    }
}

/// <summary>Something wrong with a user's file. The message names the file and the cause.</summary>
internal sealed class InputException(string message) : Exception(message);
