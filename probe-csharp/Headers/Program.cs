using System;
using System.IO;
using System.Text.Json;

namespace ClrLayout.Headers;

/// <summary>Lays C headers out with libclang. Each line of its input is a request, and gets a line in reply.</summary>
internal static class Program
{
    private static void Main()
    {
        using StreamReader input = new(Console.OpenStandardInput());
        while (input.ReadLine() is string line)
        {
            Request request = JsonSerializer.Deserialize(line, Messages.Default.Request) ?? throw new JsonException("the request is null");
            Console.WriteLine(JsonSerializer.Serialize(Read(request), Messages.Default.Header));
        }
    }

    private static Header Read(Request request)
    {
        using TranslationUnit first = new(request, earlier: []);
        using TranslationUnit? second = first.Errors.Count > 0 ? new(request, first.Errors) : null;
        return new HeaderReader(second ?? first, first.Errors).Read();
    }
}
