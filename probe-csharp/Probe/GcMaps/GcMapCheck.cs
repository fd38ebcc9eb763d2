#if NETCOREAPP
using System;
using System.Collections.Generic;
using System.Text;

namespace ClrLayout.Probe.GcMaps;

/// <summary>Holds the slots that CoreCLR's collector follows against the reference fields.</summary>
internal sealed class GcMapCheck(FieldCache cache)
{
    /// <summary>The second element shows whether the pattern repeats at the right distance.</summary>
    private const int ArrayLength = 2;

    /// <summary>Of each kind of disagreement.</summary>
    private const int MostRunsWritten = 8;

    private readonly References references = new(cache);

    /// <summary>Adds a key to a layout, if the two disagree on an instance of the type or on an array of it.</summary>
    public void Write(StringBuilder json, Type type)
    {
        if (type.IsArray)
        {
            WriteForArray(json, Array.CreateInstance(type.GetElementType()!, new int[type.GetArrayRank()]), type.GetElementType()!);
            return;
        }

        // Loading an array type is dear, and one of a struct with no references has no map to read.
        List<Run> fields = references.In(type);
        if (!Write(json, fields, MethodTable.Of(type).Followed(), isArray: false) && fields.Count > 0 && EmptyArrayOfStruct(type) is Array array)
        {
            WriteForArray(json, array, type);
        }
    }

    /// <summary>Making one runs no code of the struct.</summary>
    private static Array? EmptyArrayOfStruct(Type type)
    {
        // A component size has 16 bits.
        if (!type.IsValueType || type.IsByRefLike || (uint)ClassSize.OfFields(type) > 1 << 16)
        {
            return null;
        }

        try
        {
            return Array.CreateInstance(type, 0);
        }
        catch (Exception error) when (error is TypeLoadException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>Whether there was anything to write.</summary>
    private static bool Write(StringBuilder json, List<Run> fields, List<Run> followed, bool isArray)
    {
        if (fields.Count == 0 && followed.Count == 0)
        {
            return false;
        }

        // The collector would move such a reference twice, and so to the wrong place.
        List<Run> twice = [];
        Run.Join(followed, twice);
        List<Run> missed = Run.Without(fields, followed), stray = Run.Without(followed, fields);
        if (missed.Count + stray.Count + twice.Count == 0)
        {
            return false;
        }

        Run.Join(twice);
        json.Append(",\"gc_map\":{\"in_array\":").Append(isArray ? "true" : "false");
        WriteRuns(json, "missed", missed);
        WriteRuns(json, "stray", stray);
        WriteRuns(json, "twice", twice);
        json.Append('}');
        return true;
    }

    private static void WriteRuns(StringBuilder json, string key, List<Run> runs)
    {
        json.Append(",\"").Append(key).Append("\":[");
        foreach (Run run in runs.GetRange(0, Math.Min(runs.Count, MostRunsWritten)))
        {
            json.Separate().Append("{\"start\":").Append(run.Start).Append(",\"end\":").Append(run.End).Append('}');
        }

        json.Append(']');
    }

    private void WriteForArray(StringBuilder json, Array array, Type element)
    {
        MethodTable table = MethodTable.Of(array);
        List<Run> followed = table.Followed(ArrayLength);
        for (int i = 0; i < followed.Count; i++)
        {
            followed[i] = followed[i].MovedBy(-table.FirstElement);
        }

        Write(json, references.InElements(element, ArrayLength, table.ComponentSize), followed, isArray: true);
    }
}
#endif
