using System;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text;

namespace ClrLayout.Probe;

/// <summary>What <c>Marshal.SizeOf</c> and <c>Marshal.OffsetOf</c> say.</summary>
internal static class MarshalledLayout
{
    public static void Write(StringBuilder json, Subject subject)
    {
        int size;
        try
        {
            size = Marshal.SizeOf(subject.Type);
        }
        catch (Exception error) when (IsRefusal(error))
        {
            WriteRefusal(json, error);
            return;
        }

        WriteOffsets(json.Append("{\"layout\":{\"size\":").Append((uint)size).Append(",\"offsets\":["), subject.Type);
        json.Append("]}}");
    }

    /// <summary>Gives nothing if the runtime refuses the type.</summary>
    public static int? SizeOf(Type type)
    {
        try
        {
            return Marshal.SizeOf(type);
        }
        catch (Exception error) when (IsRefusal(error))
        {
            return null;
        }
    }

    /// <summary>
    /// Marshalling loads the types that fields lead to, so either of the loader's refusals can come out of it.
    /// A native size beyond 2 GiB is reported as a lack of memory.
    /// </summary>
    public static bool IsRefusal(Exception error) =>
        error is ArgumentException or TypeLoadException or InvalidProgramException or OutOfMemoryException;

    public static void WriteRefusal(StringBuilder json, Exception error) =>
        json.Append("{\"unmarshallable\":").Quote($"{error.GetType().Name}: {error.Message}").Append('}');

    private static void WriteOffsets(StringBuilder json, Type type)
    {
        if (Fields.Parent(type) is Type parent)
        {
            WriteOffsets(json, parent);
        }

        foreach (FieldInfo field in Fields.Declared(type))
        {
            json.Separate().Append((long)Marshal.OffsetOf(type, field.Name));
        }
    }
}
