#if NETCOREAPP
using System;
using System.Runtime.InteropServices;

namespace ClrLayout.Probe.Calling;

/// <summary>The native end of a call, which is the C library's <c>bsearch</c> with a comparison of ours.</summary>
/// <remarks>
/// The comparison is given the key while the call is still going on. So it sees both where the argument lies and what
/// is in it, and can wipe a converted copy before the runtime frees what it takes for pointers in there.
/// </remarks>
internal static unsafe class Callee
{
    /// <summary>The bytes in front of a struct that is passed by value. <c>Host/Calling/Imports.cs</c> declares them.</summary>
    public const int LabelBytes = 24;

    private static readonly Comparison Comparer = Compare;
    private static readonly IntPtr ComparerAddress = Marshal.GetFunctionPointerForDelegate(Comparer);
    private static Action<IntPtr>? look;
    private static long labels;

    [UnmanagedFunctionPointer(CallingConvention.Cdecl)]
    private delegate int Comparison(IntPtr key, IntPtr element);

    /// <summary>Passes a struct by reference, or an object.</summary>
    /// <param name="argument">The address of the struct, or the reference to the object, which must not move.</param>
    /// <param name="data">Where its fields are.</param>
    /// <returns>The first <paramref name="size"/> bytes of the copy that arrived, or null if the instance itself did.</returns>
    public static byte[]? CopyOf(IntPtr import, byte* argument, byte* data, int size)
    {
        byte[]? copy = null;
        Call(import, argument, key =>
        {
            if ((byte*)key != data)
            {
                Span<byte> arrived = new((void*)key, size);
                copy = arrived.ToArray();
                arrived.Clear();
            }
        });
        return copy;
    }

    /// <summary>Passes a struct or an object that is converted, and writes these bytes over its copy.</summary>
    public static void Overwrite(IntPtr import, byte* argument, byte[] bytes) => Call(import, argument, key => Marshal.Copy(bytes, 0, key, bytes.Length));

    /// <summary>Passes these bytes by value, as a struct, and gives those that arrived on the callee's stack.</summary>
    public static byte[] ByValue(IntPtr passLabelled, byte[] value)
    {
        byte[] labelled = new byte[LabelBytes + value.Length];
        labelled.AsSpan(0, LabelBytes).Fill(0xC1);
        BitConverter.TryWriteBytes(labelled, ++labels);
        value.CopyTo(labelled, LabelBytes);

        byte[] arrived = [];
        byte* outside = stackalloc byte[1];
        fixed (byte* argument = labelled)
        {
            // The stack grows down, so the first copy above the callee is the one that it was given.
            Call(passLabelled, argument, _ =>
            {
                byte* inside = stackalloc byte[1];
                ReadOnlySpan<byte> stack = new(inside, (int)(outside - inside));
                int label = stack.IndexOf(labelled.AsSpan(0, LabelBytes));
                arrived = label < 0 ? [] : stack.Slice(label + LabelBytes, value.Length).ToArray();
            });
        }

        return arrived;
    }

    private static void Call(IntPtr import, byte* key, Action<IntPtr> lookAtKey)
    {
        look = lookAtKey;
        CallException.Guard(() =>
        {
            byte element = 0;
            ((delegate*<byte*, byte*, nint, nint, IntPtr, IntPtr>)import)(key, &element, 1, 1, ComparerAddress);
        });
        if (look is not null)
        {
            throw new InvalidOperationException("the call returned without reaching native code");
        }
    }

    private static int Compare(IntPtr key, IntPtr element)
    {
        look?.Invoke(key);
        look = null;
        return 0;
    }
}
#endif
