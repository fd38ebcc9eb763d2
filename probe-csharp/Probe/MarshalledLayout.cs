using System;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text;

namespace ClrLayout.Probe;

/// <summary>The layout that native code sees.</summary>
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
            json.Append("{\"refused\":").Quote($"{error.GetType().Name}: {error.Message}").Append('}');
            return;
        }

        WriteOffsets(json.Append("{\"size\":").Append((uint)size).Append(",\"offsets\":["), subject.Type);
        json.Append("]}");
    }

    /// <summary>
    /// Marshalling loads the types that fields lead to, so either of the loader's refusals can come out of it.
    /// A native size beyond 2 GiB is reported as a lack of memory.
    /// </summary>
    private static bool IsRefusal(Exception error) =>
        error is ArgumentException or TypeLoadException or InvalidProgramException or OutOfMemoryException;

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
