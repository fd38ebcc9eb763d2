#if NET8_0_OR_GREATER
using System;
using System.Collections.Generic;
using System.IO;
using System.Numerics;
using System.Text;

namespace ClrLayout.Probe;

/// <summary>The probe under NativeAOT, where each batch is a program of its own. The batch's entry point calls these methods.</summary>
public static unsafe class NativeBatch
{
    private static readonly List<IntPtr> Methods = [];

    public static void Add(IntPtr method) => Methods.Add(method);

    public static void Serve() => Lines.Serve(Answer);

    public static int InstanceSize(RuntimeTypeHandle type) => ClassSize.InMethodTable(type);

    private static void Answer(string line, Action<string> reply)
    {
        string[] words = line.Split('\t');
        if (words[0] == "identify")
        {
            // In .NET 8 the version is reflection data. Only the program with no batch is asked for it, and has that.
            string version = Methods.Count == 0 ? Environment.Version.ToString() : "";
            reply(Identity.ToJson("NativeAOT", version, framework: "", sizeof(Vector<byte>)));
            return;
        }

        foreach (int[] tokens in Lines.TokensForEachReply(words))
        {
            StringBuilder json = new("[");
            for (int i = 0; i < tokens.Length; i += 2)
            {
                Measure(json.Separate(), AddressOf(tokens[i]), AddressOf(tokens[i + 1]));
            }

            reply(json.Append(']').ToString());
        }
    }

    /// <summary>A method's token here is its number, from 1.</summary>
    private static IntPtr AddressOf(int token) => token == 0 ? IntPtr.Zero : Methods[token - 1];

    private static string Verdict(Exception error) => error switch
    {
        FileNotFoundException => "unmeasured",
        ArgumentException or NotSupportedException => "unmarshallable",
        _ => "refused",
    };

    /// <summary>A program without reflection cannot ask a type for its name.</summary>
    private static string KindOf(Exception error) => error switch
    {
        TypeLoadException => nameof(TypeLoadException),
        InvalidProgramException => nameof(InvalidProgramException),
        BadImageFormatException => nameof(BadImageFormatException),
        OutOfMemoryException => nameof(OutOfMemoryException),
        FileNotFoundException => nameof(FileNotFoundException),
        ArgumentException => nameof(ArgumentException),
        NotSupportedException => nameof(NotSupportedException),
        _ => nameof(Exception),
    };

    /// <summary>In place of a method that needs a type that it refuses, ilc compiles one that throws.</summary>
    private static void Measure(StringBuilder json, IntPtr method, IntPtr alignmentMethod)
    {
        object? result;
        try
        {
            result = method == IntPtr.Zero ? Json.Unseen : Answers.Ask(method);
        }
        catch (Exception error)
        {
            json.Append("{\"").Append(Verdict(error)).Append("\":").Quote($"{KindOf(error)}: {error.Message}").Append('}');
            return;
        }

        switch (result)
        {
            case string reply:
                json.Append(reply);
                break;
            case Array array:
                ArrayLayout.Write(json, array);
                json.Append("}}");
                break;
            default:
                Answers.Write(json, alignmentMethod);
                break;
        }
    }
}
#endif
