#if NETCOREAPP
using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Runtime.InteropServices;

namespace ClrLayout.Probe.Calling;

/// <summary>A field, as it lies in memory.</summary>
internal sealed class Slot
{
    /// <summary>A call looks at each type within an instance many times.</summary>
    private static readonly Dictionary<Type, Slot[]> Known = [];

    private readonly Lazy<MarshalAsAttribute?> marshalAs;

    private Slot(FieldInfo field)
    {
        Field = field;
        marshalAs = new(field.GetCustomAttribute<MarshalAsAttribute>);
        Offset = FieldDescriptor.OffsetOf(field);

        // The type of a pointer is never asked for, since that would load what it points to.
        Type = FieldDescriptor.IsScalar(field) ? null : TypeOf(field);
    }

    public FieldInfo Field { get; }

    public int Offset { get; }

    /// <summary>A struct, a class or an array. A number or a pointer has none.</summary>
    public Type? Type { get; }

    /// <summary>No other field of its type lies over it.</summary>
    public bool IsAlone { get; private set; } = true;

    public int Size => Type is { IsValueType: true } ? Instances.SizeOf(Type) : FieldDescriptor.ScalarSize(Field);

    /// <summary>Nothing that is set within such an object shows in the pointer.</summary>
    public bool IsComPointer => Type is { IsClass: true } && MarshalAs?.Value == UnmanagedType.Interface;

    public int? ByValArrayLength => MarshalAs is { Value: UnmanagedType.ByValArray, SizeConst: int length and > 0 } ? length : null;

    /// <summary>A <c>ByValTStr</c> keeps its last character for a NUL.</summary>
    public bool HasRoomForText => MarshalAs is not { Value: UnmanagedType.ByValTStr, SizeConst: < 2 };

    private MarshalAsAttribute? MarshalAs => marshalAs.Value;

    /// <summary>This is quicker to find than <see cref="Size"/>. A struct may end up to a pointer's size before this.</summary>
    private long End => Offset + (Type is null ? FieldDescriptor.ScalarSize(Field) : Type.IsValueType ? ClassSize.OfFields(Type) : IntPtr.Size);

    /// <summary>Inherited fields come first.</summary>
    public static Slot[] Of(Type type) => Known.TryGetValue(type, out Slot[]? slots) ? slots : Known[type] = Find(type);

    private static Slot[] Find(Type type)
    {
        List<Slot> slots = [];
        for (Type? level = type; level is not null; level = Fields.Parent(level))
        {
            slots.InsertRange(0, Array.ConvertAll(Fields.Declared(level), field => new Slot(field)));
        }

        if (slots.Exists(slot => slot.Field.DeclaringType!.IsExplicitLayout))
        {
            FindOverlaps(slots);
        }

        return [.. slots];
    }

    /// <summary>A reference to a class that does not load is as good as any other that stays null.</summary>
    private static Type TypeOf(FieldInfo field)
    {
        try
        {
            return field.FieldType;
        }
        catch (Exception error) when (MarshalledLayout.IsRefusal(error))
        {
            return typeof(object);
        }
    }

    private static void FindOverlaps(List<Slot> slots)
    {
        Slot? furthest = null;
        foreach (Slot slot in slots.OrderBy(slot => slot.Offset))
        {
            if (furthest?.End > slot.Offset)
            {
                slot.IsAlone = furthest.IsAlone = false;
            }

            furthest = furthest?.End >= slot.End ? furthest : slot;
        }
    }
}
#endif
