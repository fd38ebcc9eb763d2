using System;
using System.Collections.Generic;
using System.IO;
using System.Text;

namespace ClrLayout.Probe;

/// <summary>The little JSON that the probe writes. Mono 6.8 has no library for it, and one is slow to start under QEMU.</summary>
internal static class Json
{
    /// <summary>The reply for a type that no call is made with.</summary>
    public const string Unseen = "\"unseen\"";

    /// <summary>An element for each subject: what <paramref name="write"/> says of it, or why it could not.</summary>
    /// <param name="mayRefuseLate">Whether a <see cref="TypeLoadException"/> from <paramref name="write"/> is a refusal too.</param>
    public static string Array(List<Subject> subjects, Action<StringBuilder, Subject> write, bool mayRefuseLate = false)
    {
        StringBuilder json = new("[", subjects.Count * 80);
        foreach (Subject subject in subjects)
        {
            int start = json.Separate().Length;
            Exception? failure = subject.Failure;
            if (failure is null)
            {
                try
                {
                    write(json, subject);
                }
                catch (Exception error) when (error is not OutOfMemoryException)
                {
                    json.Length = start;
                    failure = error;
                }
            }

            if (failure is not null)
            {
                bool isOfLoading = failure == subject.Failure || (mayRefuseLate && failure is TypeLoadException);
                json.Append("{\"").Append(Verdict(failure, isOfLoading)).Append("\":");
                json.Quote($"{failure.GetType().Name}: {failure.Message.Trim()}").Append('}');
            }
        }

        return json.Append(']').ToString();
    }

    /// <summary>A comma, unless an array has just begun.</summary>
    public static StringBuilder Separate(this StringBuilder json) => json[json.Length - 1] == '[' ? json : json.Append(',');

    public static StringBuilder Quote(this StringBuilder json, string text)
    {
        json.Append('"');
        foreach (char letter in text)
        {
            _ = letter is < ' ' or '"' or '\\' ? json.Append($"\\u{(int)letter:x4}") : json.Append(letter);
        }

        return json.Append('"');
    }

    private static string Verdict(Exception failure, bool isOfLoading) => failure switch
    {
        FileNotFoundException or FileLoadException or DllNotFoundException => "unmeasured",
        TypeLoadException when Identity.IsMono && IsMissingOnMono(failure.Message) => "unmeasured",
        _ => isOfLoading ? "refused" : "fault",
    };

    /// <summary>Mono throws the same exception for a dependency that it lacks as for a type that it refuses.</summary>
    /// <remarks>A token that starts with 01 is a reference to another assembly's type. Mono names no assembly if it has found the enclosing type.</remarks>
    private static bool IsMissingOnMono(string message) =>
        message.Contains("Could not load file or assembly")
        || (message.Contains("Could not resolve type with token 01") && !message.Contains("in assembly ''"));
}
