#if NETCOREAPP
namespace ClrLayout.Probe.Calling;

/// <summary>Fixed buffers and inline arrays, which declare one element and have room for more.</summary>
internal static class Runs
{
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
