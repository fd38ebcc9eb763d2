#if NETCOREAPP
using System;
using System.Linq;
using System.Reflection;

namespace ClrLayout.Probe.Calling;

/// <summary>Fixed buffers and inline arrays, which declare one element and have room for more.</summary>
internal static class Runs
{
    /// <summary>1 for any other type.</summary>
    public static int InlineArrayLength(Type type)
    {
        // An older runtime ignores the attribute, and throws as it looks for its class.
        if (Environment.Version.Major < 8 || !type.IsValueType || Fields.Declared(type).Length != 1)
        {
            return 1;
        }

        CustomAttributeData? attribute = type.CustomAttributes.FirstOrDefault(it => it.AttributeType.Name == "InlineArrayAttribute");
        return attribute?.ConstructorArguments[0].Value as int? ?? 1;
    }

    /// <summary>How far the last element is from the first, if <paramref name="slot"/> is such a run. Otherwise 0.</summary>
    /// <param name="length">That of the inline array that the slot is in, or 1.</param>
    public static int ToLastElement(Slot slot, int length)
    {
        int inInlineArray = length > 1 ? slot.Size * (length - 1) : 0;
        int inBuffer = slot.Type is { IsValueType: true } buffer && Fields.Declared(buffer) is [{ Name: "FixedElementField" } element]
            ? buffer.StructLayoutAttribute!.Size - FieldDescriptor.ScalarSize(element)
            : 0;
        return inInlineArray + inBuffer;
    }
}
#endif
