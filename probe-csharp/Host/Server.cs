using System;
using System.IO;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace ClrLayout.Host;

/// <summary>Answers requests until its input ends: a verb on one line and its JSON on the next, and a line in reply.</summary>
internal static class Server
{
    private static readonly Stream Output = Console.OpenStandardOutput();

    public static void Run(Func<string, ReadOnlySpan<byte>, byte[]> serve)
    {
        LineReader input = new(Console.OpenStandardInput());
        while (Encoding.UTF8.GetString(input.Next()) is { Length: > 0 } verb)
        {
            try
            {
                Send("Ok", serve(verb, input.Next()));
            }
            catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
            {
                Send("Err", JsonSerializer.SerializeToUtf8Bytes(error.Message, Wire.Default.String));
            }
        }
    }

    public static byte[] Answer<TRequest, TReply>(ReadOnlySpan<byte> json, JsonTypeInfo<TRequest> request, Func<TRequest, TReply> serve, JsonTypeInfo<TReply> reply)
    {
        TRequest parsed = JsonSerializer.Deserialize(json, request) ?? throw new JsonException("the request is null");
        return JsonSerializer.SerializeToUtf8Bytes(serve(parsed), reply);
    }

    /// <summary>Writes a line with one key.</summary>
    public static void Send(string key, byte[] json) => Output.Write([.. Encoding.UTF8.GetBytes($"{{\"{key}\":"), .. json, .. "}\n"u8]);
}

/// <summary>Something wrong with a user's file. The message names the file and the cause.</summary>
internal sealed class InputException(string message) : Exception(message);
