#if NETCOREAPP
using System;
using System.Collections.Generic;
using System.Linq;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ClrLayout.Probe.Calling;

/// <summary>Goes through the values within an instance, at any depth: to set each to one of its own, or to read them.</summary>
/// <remarks>It leaves delegates, COM pointers and the fields of a union blank. Of a buffer it takes the first element, and of an array both ends.</remarks>
/// <param name="handles">With none, the values are only read.</param>
/// <param name="firstNumber">Two instances differ in every value if this is odd for one, and even for the other.</param>
internal sealed unsafe class Values(Handles? handles, int firstNumber)
{
    private const int MostFields = 2000;

    private readonly List<object?> read = [];
    private int fields;
    private int number = firstNumber;
    private bool isSafeToConvertBack = true;

    private bool Fills => handles is not null;

    private char Letter => (char)('a' + (number % 26));

    public static List<List<object?>> OfEachField(byte* data, Type type)
    {
        List<List<object?>> all = [];
        Slot[] slots = Slot.Of(type);
        foreach (Slot slot in slots)
        {
            Values values = new(handles: null, 0);
            values.Visit(data, slots, [slot]);
            all.Add(values.read);
        }

        return all;
    }

    public bool TryFill(byte* data, Type type)
    {
        VisitObject(data, type);
        return isSafeToConvertBack;
    }

    private static bool HoldsReference(Slot slot) =>
        slot.Type is Type type && (!type.IsValueType || (!type.IsPrimitive && Array.Exists(Slot.Of(type), HoldsReference)));

    private void VisitObject(byte* data, Type type)
    {
        isSafeToConvertBack &= handles?.TryFillFields(data, type) != false;
        VisitFields(data, type);
    }

    private void VisitFields(byte* data, Type type)
    {
        Slot[] slots = Slot.Of(type);
        Visit(data, slots, slots);
    }

    private void Visit(byte* data, Slot[] all, Slot[] wanted)
    {
        isSafeToConvertBack &= (fields += wanted.Length) <= MostFields;
        if (isSafeToConvertBack && Array.Exists(all, slot => slot.Field.DeclaringType!.IsExplicitLayout))
        {
            // In the copy any field may lie over a pointer, which the runtime would then follow.
            isSafeToConvertBack = !Fills || !Array.Exists(all, HoldsReference);
            return;
        }

        foreach (Slot slot in wanted.TakeWhile(_ => isSafeToConvertBack))
        {
            Visit(data + slot.Offset, slot);
        }
    }

    private void Visit(byte* at, Slot slot)
    {
        if (slot.Type is null)
        {
            VisitScalar(at, slot.Size, FieldDescriptor.IsBool(slot.Field), FieldDescriptor.IsChar(slot.Field));
        }
        else if (slot.Type.IsArray && slot.ByValArrayLength is int length)
        {
            VisitArray(at, slot.Type, length);
        }
        else if (EmbeddedObjects.IsEmbedded(slot))
        {
            VisitEmbedded(at, slot.Type);
        }
        else if (slot.HasRoomForText)
        {
            Visit(at, slot.Type);
        }
    }

    private void Visit(byte* at, Type type)
    {
        if (type == typeof(string))
        {
            Visit(at, Letter.ToString());
        }
        else if (type == typeof(DateTime))
        {
            Visit(at, new DateTime(2001, 1, 1).AddDays(number));
        }
        else if (type == typeof(decimal))
        {
            Visit(at, number / 4m);
        }
        else if (type.IsPrimitive || type.IsEnum)
        {
            VisitScalar(at, Marshal.SizeOf(type.IsEnum ? type.GetEnumUnderlyingType() : type), type == typeof(bool), type == typeof(char));
        }
        else if (type.IsValueType && !type.IsAutoLayout)
        {
            VisitFields(at, type);
        }
    }

    private void VisitScalar(byte* at, int size, bool isBool, bool isChar)
    {
        if (isBool)
        {
            Visit(at, number % 2 == 1);
        }
        else if (isChar)
        {
            Visit(at, Letter);
        }
        else
        {
            // No float with such bytes is a NaN.
            for (int i = 0; i < size; i++)
            {
                Visit(at + i, (byte)(1 + (number % 100)));
            }
        }
    }

    private void Visit<T>(byte* at, T value)
    {
        number++;
        if (Fills)
        {
            Unsafe.AsRef<T>(at) = value;
        }

        read.Add(Unsafe.AsRef<T>(at));
    }

    private void VisitEmbedded(byte* at, Type type)
    {
        if (Fills)
        {
            Instances.Store(at, Instances.Blank(type));
        }

        if (Unsafe.AsRef<object?>(at) is object instance)
        {
            fixed (byte* data = &Instances.DataOf(instance))
            {
                VisitObject(data, type);
            }
        }
    }

    private void VisitArray(byte* at, Type type, int length)
    {
        if (Fills)
        {
            Instances.Store(at, Instances.BlankArray(type, length));
        }

        if (Unsafe.AsRef<Array?>(at) is Array array && array.Length == length)
        {
            fixed (byte* pinned = &Instances.DataOf(array))
            {
                byte* first = (byte*)Marshal.UnsafeAddrOfPinnedArrayElement(array, 0);
                isSafeToConvertBack &= !type.GetElementType()!.IsValueType || handles?.TryFill(first, type.GetElementType()!, length) != false;
                foreach (int index in new[] { 0, length - 1 })
                {
                    Visit((byte*)Marshal.UnsafeAddrOfPinnedArrayElement(array, index), type.GetElementType()!);
                }
            }
        }
    }
}
#endif
