#if NETCOREAPP
using System;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text;

namespace ClrLayout.Probe.Calling;

/// <summary>Passes an instance of a type through a real P/Invoke, and says what arrived.</summary>
internal sealed unsafe class RealCall(StringBuilder json, Type type, Type imports)
{
    /// <summary>The runtime makes its copy on the stack, and a program's stack is seldom larger than this.</summary>
    private const int LargestInstance = 1 << 20;

    /// <summary>On x86 the arguments of a call, label and all, have to fit in 64 KiB.</summary>
    private const int LargestByValue = 60_000;

    public static void Write(StringBuilder json, Subject subject)
    {
        int start = json.Length;
        try
        {
            new RealCall(json, subject.Type, subject.Companion ?? throw new TypeLoadException("the P/Invokes do not load")).Pass();
        }
        catch (Exception error) when (error is MarshalDirectiveException || MarshalledLayout.IsRefusal(error))
        {
            json.Length = start;
            MarshalledLayout.WriteRefusal(json, error);
        }
    }

    private void Pass()
    {
        MethodInfo byReference = imports.GetMethod("ByReference")!;
        try
        {
            Marshal.Prelink(byReference);
        }
        catch (MarshalDirectiveException) when (imports.GetMethod("ByValue") is MethodInfo byValue)
        {
            // Where marshalling is disabled there are no `ref` parameters.
            Marshal.Prelink(byValue);
            PassByValue();
            return;
        }

        int? size = ClaimedSize();
        if (!Instances.CanMake(type) || (size is int claimed && Math.Max((uint)claimed, (uint)ClassSize.OfFields(type)) > LargestInstance))
        {
            WriteUnseen();
            return;
        }

        // A ref struct cannot be boxed, so every struct lies among plain bytes. What it refers to has to be pinned.
        object instance = type.IsValueType ? new byte[Math.Min((uint)ClassSize.OfFields(type), LargestInstance) + IntPtr.Size] : Instances.Blank(type);
        fixed (byte* start = &Instances.DataOf(instance), safe = &Instances.DataOf(Handles.Safe), critical = &Instances.DataOf(Handles.Critical))
        {
            byte* data = type.IsValueType ? start + IntPtr.Size : start;
            PassByReference(byReference.MethodHandle.GetFunctionPointer(), type.IsValueType ? data : data - IntPtr.Size, data, size);
        }
    }

    private void PassByReference(IntPtr import, byte* argument, byte* data, int? size)
    {
        Handles handles = new();
        if (!handles.TryFillFields(data, type))
        {
            WriteUnseen();
        }
        else if (Callee.CopyOf(import, argument, data, size ?? 0) is null)
        {
            WriteAsIs(type.IsValueType ? Instances.SizeOf(type) : Marshal.SizeOf(type));
        }
        else if (size is int bytes)
        {
            new ConvertedCopy(type, data, handles, () => Callee.CopyOf(import, argument, data, bytes)!).Write(json);
        }
        else
        {
            // It has arrived as something else, as a DateTime does as a number.
            WriteUnseen();
        }
    }

    private void PassByValue()
    {
        int size = Instances.SizeOf(type);
        if ((uint)size <= LargestByValue)
        {
            byte[] value = new byte[size];
            new Random(size).NextBytes(value);
            if (!Callee.ByValue(imports.GetMethod("PassLabelled")!.MethodHandle.GetFunctionPointer(), value).AsSpan().SequenceEqual(value))
            {
                throw new InvalidOperationException("a struct that was passed by value did not arrive as it lies in memory");
            }
        }

        WriteAsIs(size);
    }

    /// <summary>No callee can tell how large its argument is.</summary>
    private int? ClaimedSize()
    {
        try
        {
            return Marshal.SizeOf(type);
        }
        catch (Exception error) when (MarshalledLayout.IsRefusal(error))
        {
            return null;
        }
    }

    private void WriteAsIs(int size)
    {
        json.Append("{\"size\":").Append((uint)size).Append(",\"offsets\":[");
        Array.ForEach(Slot.Of(type), slot => json.Separate().Append(slot.Offset));
        json.Append("],\"passing\":\"as-is\"}");
    }

    private void WriteUnseen() => json.Append("{\"passing\":\"unseen\"}");
}
#endif
