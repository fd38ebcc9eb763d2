using System;
using System.Collections.Generic;
using System.Reflection;
using System.Text;

namespace ClrLayout.Probe;

/// <summary>Turns a request's tab-separated words into replies, each a line of JSON.</summary>
internal static class Requests
{
    public static void Serve(string request, Action<string> reply)
    {
        string[] words = request.Split('\t');
        switch (words[0])
        {
            case "identify":
                reply(Identity.ToJson());
                break;
            case "register":
                Loader.Register(name: Uri.UnescapeDataString(words[1]), path: Uri.UnescapeDataString(words[2]));
                break;
            default:
                // The tokens belong to the last assembly, and the others are those that it refers to.
                Module[] modules = Array.ConvertAll(words[3].Split(','), image => Loader.Load(Convert.FromBase64String(image)));
                Module module = modules[modules.Length - 1];
                Answer(words[0], module, Array.ConvertAll(words[2].Split(','), int.Parse), oneByOne: words[1] == "each", reply);
                break;
        }
    }

    /// <summary>Tokens come in pairs: a type, and the struct that shows its alignment, or 0.</summary>
    private static void Answer(string question, Module module, int[] tokens, bool oneByOne, Action<string> reply)
    {
        int step = oneByOne ? 2 : tokens.Length;
        for (int start = 0; start < tokens.Length; start += step)
        {
            List<Subject> subjects = new(step / 2);
            for (int i = start; i < start + step; i += 2)
            {
                subjects.Add(Subject.Resolve(module, tokens[i], tokens[i + 1]));
            }

            Action<StringBuilder, Subject> write = question switch
            {
                "managed" => new ManagedLayouts(subjects).Write,
                "marshalled" => MarshalledLayout.Write,
                "descriptors" => FieldDescriptor.WriteAll,
                _ => throw new ArgumentException($"unknown request '{question}'", nameof(question)),
            };
            reply(Json.Array(subjects, write));
        }
    }
}
