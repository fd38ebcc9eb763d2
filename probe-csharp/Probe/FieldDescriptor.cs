using System;
using System.Reflection;
using System.Text;

namespace ClrLayout.Probe;

/// <summary>CoreCLR's record of a field, behind <c>FieldHandle</c>: a pointer to its owner, then two words of bit fields.</summary>
internal static unsafe class FieldDescriptor
{
    private const int OffsetBits = 27;

    public static int OffsetOf(FieldInfo field) => (int)(Words(field)[1] & ((1u << OffsetBits) - 1));

    /// <summary>Whether the element type is a number or a struct, and not one that points to something.</summary>
    public static bool HoldsValue(FieldInfo field) => ElementType(field) is <= 0x0D or 0x11 or 0x18 or 0x19;

    /// <summary>Whether it is a number or a pointer, and not a struct or a reference.</summary>
    public static bool IsScalar(FieldInfo field) => ElementType(field) is not (0x11 or 0x12);

    public static bool IsStruct(FieldInfo field) => ElementType(field) == 0x11;

    /// <summary>Every kind of reference to an object is recorded as a class.</summary>
    public static bool IsReference(FieldInfo field) => ElementType(field) == 0x12;

    public static bool IsBool(FieldInfo field) => ElementType(field) == 0x02;

    public static bool IsChar(FieldInfo field) => ElementType(field) == 0x03;

    public static bool IsByRef(FieldInfo field) => ElementType(field) == 0x10;

    public static int ScalarSize(FieldInfo field) => ElementType(field) switch
    {
        0x02 or 0x04 or 0x05 => 1,
        0x03 or 0x06 or 0x07 => 2,
        0x08 or 0x09 or 0x0C => 4,
        0x0A or 0x0B or 0x0D => 8,
        _ => IntPtr.Size,
    };

    /// <summary>Holds an offset from <c>ldflda</c> against the descriptor's.</summary>
    public static void Confirm(FieldInfo field, int offset)
    {
        if (OffsetOf(field) != offset)
        {
            throw new InvalidOperationException($"ldflda puts {field.Name} at {offset}, but its FieldDesc says {OffsetOf(field)}");
        }
    }

    public static void WriteAll(StringBuilder json, Subject subject)
    {
        json.Append("{\"descriptors\":[");
        Write(json, subject.Type);
        json.Append("]}");
    }

    private static void Write(StringBuilder json, Type type)
    {
        if (Fields.Parent(type) is Type parent)
        {
            Write(json, parent);
        }

        // A constant has no storage, and so no descriptor.
        foreach (FieldInfo field in Array.FindAll(Fields.Declared(type, BindingFlags.Instance | BindingFlags.Static), field => !field.IsLiteral))
        {
            uint flags = Words(field)[0];
            json.Separate().Append("{\"name\":").Quote(field.Name);
            json.Append(",\"token\":").Append(0x04000000 | Row(flags));
            json.Append(",\"element_type\":").Append(ElementType(field));
            json.Append(",\"offset\":").Append(OffsetOf(field));
            json.Append(",\"access\":").Append((flags >> 27) & 7);
            json.Append(",\"static\":").Append(Bit(flags, 24));
            json.Append(",\"thread_static\":").Append(Bit(flags, 25));
            json.Append(",\"rva\":").Append(Bit(flags, 26)).Append('}');
        }
    }

    /// <summary>Up to .NET 7, a row that fits in 17 bits shares its 24 with a hash of the name, and bit 30 is clear.</summary>
    private static uint Row(uint flags) => flags & (Environment.Version.Major < 8 && (flags & (1 << 30)) == 0 ? 0x1FFFFu : 0xFFFFFFu);

    /// <summary>ECMA-335 II.23.1.16.</summary>
    private static uint ElementType(FieldInfo field) => Words(field)[1] >> OffsetBits;

    private static string Bit(uint word, int bit) => ((word >> bit) & 1) == 1 ? "true" : "false";

    private static uint* Words(FieldInfo field) => (uint*)(field.FieldHandle.Value + IntPtr.Size);
}
