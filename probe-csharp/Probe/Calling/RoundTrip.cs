#if NETCOREAPP
using System;
using System.Collections.Generic;
using System.Linq;

namespace ClrLayout.Probe.Calling;

/// <summary>Makes the call that people write: with a full instance, which is converted, written to, and converted back.</summary>
/// <remarks>The callee writes the bytes that a second instance has arrived as. So the first has to come back with the values of the second.</remarks>
internal sealed unsafe class RoundTrip(Type type, int size, Handles handles, IntPtr oneWay, IntPtr bothWays)
{
    /// <summary>For each field, whether its values failed to come back. Gives nothing if no such call can be made.</summary>
    public bool[]? FindLosses()
    {
        // The collector would not see the objects that a call puts into a ref struct outside of the stack.
        if (type.IsByRefLike)
        {
            return null;
        }

        (object written, object passed) = (Instances.Blank(type), Instances.Blank(type));
        fixed (byte* source = &Instances.DataOf(written), target = &Instances.DataOf(passed))
        {
            if (!new Values(handles, firstNumber: 1).TryFill(source, type) || !new Values(handles, firstNumber: 2).TryFill(target, type))
            {
                return null;
            }

            Callee.Overwrite(bothWays, Argument(target), Callee.CopyOf(oneWay, Argument(source), source, size)!);
            return [.. Values.OfEachField(source, type).Zip(Values.OfEachField(target, type), (List<object?> sent, List<object?> back) => !sent.SequenceEqual(back))];
        }
    }

    private byte* Argument(byte* data) => type.IsValueType ? data : data - IntPtr.Size;
}
#endif
