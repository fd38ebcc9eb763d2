#if NET8_0_OR_GREATER
using System;
using System.IO;
using System.Runtime.InteropServices;
using System.Text;
using System.Threading;

namespace ClrLayout.Probe.Calling;

/// <summary>Passes an instance through a P/Invoke that ilc has compiled, and says what arrived.</summary>
/// <remarks>A batch's method calls one of these once it has stored the layout in memory. See <c>Host/Precompiling/CallMethods.cs</c>.</remarks>
public static unsafe class NativeCall
{
    private const int LargestInstance = 8 << 20;

    /// <summary>A call makes several copies on the stack.</summary>
    private const int StackBytes = 16 * LargestInstance;

    public static string PassStruct(IntPtr import, IntPtr ofMarshalClass, string marks) =>
        Reply(() => PassByReference(import, ofMarshalClass, marks, IntPtr.Zero));

    public static string PassObject(IntPtr import, IntPtr ofMarshalClass, string marks, RuntimeTypeHandle type) =>
        Reply(() => PassByReference(import, ofMarshalClass, marks, type.Value));

    public static string PassByValue(IntPtr passByValue, IntPtr passLabelled) => Reply(() =>
    {
        if (Answers.Size is not (int size and >= 0 and <= LargestInstance))
        {
            return Json.Unseen;
        }

        byte[] value = new byte[size];
        fixed (byte* blank = value)
        {
            // Some structs are refused as a parameter, and not as a field of the labelled one.
            Callee.CopyOf(passByValue, blank, blank, 0);
        }

        new Random(size).NextBytes(value);
        return Callee.ByValue(passLabelled, value).AsSpan().SequenceEqual(value)
            ? AsIs(size, Answers.Offsets)
            : throw new InvalidOperationException("a struct that was passed by value did not arrive as it lies in memory");
    });

    private static string Reply(Func<string> call)
    {
        string reply = "";
        Thread worker = new(() => reply = Try(call), StackBytes);
        worker.Start();
        worker.Join();
        return reply;
    }

    /// <summary>In place of a P/Invoke that it refuses, ilc compiles one that throws.</summary>
    private static string Try(Func<string> call)
    {
        StringBuilder json = new();
        try
        {
            json.Append(call());
        }
        catch (CallException error)
        {
            MarshalledLayout.WriteRefusal(json, error.InnerException!);
        }
        catch (Exception error)
        {
            json.Append(error is FileNotFoundException ? "{\"unmeasured\":" : "{\"fault\":").Quote(error.Message).Append('}');
        }

        return json.ToString();
    }

    /// <param name="methodTable">That of a class, or zero for a struct.</param>
    private static string PassByReference(IntPtr import, IntPtr ofMarshalClass, string marks, IntPtr methodTable)
    {
        (int size, int[] offsets) = (Answers.Size ?? -1, Answers.Offsets);

        // Marshal.OffsetOf throws for the one field of an inline array, and can for inherited fields, which take no room.
        int[] claimedOffsets = Answers.AskAsFarAsItGoes(ofMarshalClass, offsets.Length);
        int? claimedSize = Answers.Size;
        if ((uint)size > LargestInstance || (uint?)claimedSize > LargestInstance)
        {
            return Json.Unseen;
        }

        // The instance lies outside the heap, so it can be of a ref struct or an abstract class, and never moves.
        IntPtr* instance = (IntPtr*)NativeMemory.AllocZeroed((nuint)(IntPtr.Size + size));
        try
        {
            *instance = methodTable;
            byte* data = (byte*)(instance + 1);
            byte* argument = methodTable == IntPtr.Zero ? data : (byte*)instance;
            if (Callee.CopyOf(import, argument, data, claimedSize ?? 0) is null)
            {
                return AsIs(methodTable == IntPtr.Zero ? size : claimedSize ?? size, offsets);
            }

            // No callee can tell how large its argument is.
            return claimedSize is int bytes
                ? new NativeCopy(data, () => Callee.CopyOf(import, argument, data, bytes)!).Describe(marks, offsets, claimedOffsets)
                : Json.Unseen;
        }
        finally
        {
            NativeMemory.Free(instance);
        }
    }

    private static string AsIs(int size, int[] offsets) => $"{{\"as_is\":{{\"size\":{size},\"offsets\":[{string.Join(',', offsets)}]}}}}";
}
#endif
