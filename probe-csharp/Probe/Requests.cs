using System;
using System.Collections.Generic;
using System.IO;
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
            case "run":
                reply(Run(Load(words[1]).Assembly.EntryPoint!));
                break;
            default:
                Module module = Load(words[3]);
                foreach (int[] tokens in Lines.TokensForEachReply(words))
                {
                    reply(Answer(words[0], module, tokens));
                }

                break;
        }
    }

    /// <summary>The module that the tokens belong to: a registered one, or the last of some images. The others are those that it refers to.</summary>
    private static Module Load(string assemblies)
    {
#if NETCOREAPP
        if (assemblies.StartsWith('@'))
        {
            return Loader.LoadRegistered(assemblies.Substring(1));
        }
#endif
        byte[][] images = Array.ConvertAll(assemblies.Split(','), Convert.FromBase64String);
        for (int i = 0; i < images.Length - 1; i++)
        {
            Loader.LoadLibrary(images[i]);
        }

        return Loader.Load(images[images.Length - 1]);
    }

    /// <summary>Gives what a program prints, as a string of JSON.</summary>
    private static string Run(MethodInfo main)
    {
        using StringWriter printed = new();
        Console.SetOut(printed);
        try
        {
            main.Invoke(null, null);
        }
        catch (TargetInvocationException error) when (error.InnerException is Exception unhandled)
        {
            printed.WriteLine($"{unhandled.GetType().Name}: {unhandled.Message}");
        }

        return new StringBuilder().Quote(printed.ToString()).ToString();
    }

    /// <summary>Tokens come in pairs: a type, and its companion or 0.</summary>
    private static string Answer(string question, Module module, int[] tokens)
    {
#if NET8_0_OR_GREATER
        if (question == "precompiled")
        {
            return ReadyToRunCode.Measure(module, tokens);
        }
#endif
        List<Subject> subjects = new(tokens.Length / 2);
        for (int i = 0; i < tokens.Length; i += 2)
        {
            subjects.Add(Subject.Resolve(module, tokens[i], tokens[i + 1]));
        }

        Action<StringBuilder, Subject> write = question switch
        {
            "managed" => new ManagedLayouts(subjects).Write,
            "statics" => new Statics(subjects).Write,
            "marshalled" => MarshalledLayout.Write,
#if NETCOREAPP
            "call" => Calling.RealCall.Write,
#endif
            "descriptors" => FieldDescriptor.WriteAll,
            _ => throw new ArgumentException($"unknown request '{question}'", nameof(question)),
        };

        // Mono can put off a refusal until any use of a type, and CoreCLR until a half-loaded type's fields are used.
        return Json.Array(subjects, write, mayRefuseLate: Identity.IsMono || question == "managed");
    }
}
