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

    /// <summary>No callee can tell how large its argument is.</summary>
    private readonly int? claimedSize = MarshalledLayout.SizeOf(type);

    private uint Bytes => Math.Max((uint)(claimedSize ?? 0), (uint)ClassSize.OfFields(type));

    public static void Write(StringBuilder json, Subject subject)
    {
        int start = json.Length;
        try
        {
            new RealCall(json, subject.Type, subject.Companion ?? throw new TypeLoadException("the P/Invokes do not load")).Pass();
        }
        catch (CallException error)
        {
            json.Length = start;
            MarshalledLayout.WriteRefusal(json, error.InnerException!);
        }
    }

    /// <summary>The runtime writes and compiles the code for a call, as it would at the first one.</summary>
    private void Prepare(MethodInfo import) => CallException.Guard(() =>
    {
        try
        {
            Marshal.Prelink(import);
        }
        catch (Exception error) when (Bytes > LargestByValue && (error is InvalidProgramException || (error is OutOfMemoryException && (import.Name == "Alone" || claimedSize is not null))))
        {
            // The runtime has accepted the type, and only the JIT has no room for it. A program would pass a pointer.
        }
    });

    private void Pass()
    {
        MethodInfo byReference = imports.GetMethod("ByReference")!;
        try
        {
            Prepare(byReference);
        }
        catch (CallException error) when (error.InnerException is MarshalDirectiveException && imports.GetMethod("Alone") is MethodInfo byValue)
        {
            // Where marshalling is disabled there are no `ref` parameters.
            Prepare(byValue);
            PassByValue();
            return;
        }

        if (!Instances.CanMake(type) || (Bytes > LargestInstance && claimedSize is not null))
        {
            WriteUnseen();
            return;
        }

        // A ref struct cannot be boxed, so every struct lies among plain bytes. What it refers to has to be pinned.
        object instance = type.IsValueType ? new byte[ClassSize.OfFields(type) + IntPtr.Size] : Instances.Blank(type);
        fixed (byte* start = &Instances.DataOf(instance), safe = &Instances.DataOf(Handles.Safe), critical = &Instances.DataOf(Handles.Critical))
        {
            byte* data = type.IsValueType ? start + IntPtr.Size : start;
            PassByReference(byReference.MethodHandle.GetFunctionPointer(), type.IsValueType ? data : data - IntPtr.Size, data);
        }
    }

    private void PassByReference(IntPtr import, byte* argument, byte* data)
    {
        Handles handles = new();
        if (!handles.TryFillFields(data, type))
        {
            WriteUnseen();
        }
        else if (Callee.CopyOf(import, argument, data, claimedSize ?? 0) is null)
        {
            WriteAsIs(type.IsValueType ? Instances.SizeOf(type) : Marshal.SizeOf(type));
        }
        else if (claimedSize is int bytes)
        {
            WriteConverted(bytes, data, handles, import, () => Callee.CopyOf(import, argument, data, bytes)!);
        }
        else if (type.IsAutoLayout || Array.Exists(Fields.Declared(type), FieldDescriptor.IsByRef))
        {
            // It has no layout to arrive in. A DateTime arrives as a number, and a ref field as rubbish.
            WriteUnseen();
        }
        else
        {
            throw new InvalidOperationException("a call converts it, although the runtime has no layout to convert it to");
        }
    }

    private void PassByValue()
    {
        int size = Instances.SizeOf(type);

        // Random bytes are no value for a ref field.
        if ((uint)size <= LargestByValue && !type.IsByRefLike && LabelledImport() is IntPtr import)
        {
            byte[] value = new byte[size];
            new Random(size).NextBytes(value);
            if (!Callee.ByValue(import, value).AsSpan().SequenceEqual(value))
            {
                throw new InvalidOperationException("a struct that was passed by value did not arrive as it lies in memory");
            }
        }

        WriteAsIs(size);
    }

    /// <summary>Some structs load but fit in no other.</summary>
    private IntPtr? LabelledImport()
    {
        try
        {
            Marshal.Prelink(imports.GetMethod("LabelledByValue")!);
            return imports.GetMethod("PassLabelled")!.MethodHandle.GetFunctionPointer();
        }
        catch (Exception error) when (error is TypeLoadException or InvalidProgramException)
        {
            return null;
        }
    }

    private void WriteAsIs(int size)
    {
        json.Append("{\"as_is\":{\"size\":").Append((uint)size).Append(",\"offsets\":[");
        Array.ForEach(Slot.Of(type), slot => json.Separate().Append(slot.Offset));
        json.Append("]}}");
    }

    private void WriteConverted(int size, byte* data, Handles handles, IntPtr oneWay, Func<byte[]> pass)
    {
        if (!new EmbeddedObjects(handles, () => pass()).TryPassEach(data, type))
        {
            WriteUnseen();
        }
        else
        {
            IntPtr bothWays = imports.GetMethod("BothWays")!.MethodHandle.GetFunctionPointer();
            new ConvertedCopy(type, size, data, handles, pass).Write(json, new RoundTrip(type, size, handles, oneWay, bothWays).FindLosses());
        }
    }

    private void WriteUnseen() => json.Append(Json.Unseen);
}
#endif
