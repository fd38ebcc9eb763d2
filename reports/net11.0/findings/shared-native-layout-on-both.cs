// Corrupts memory or crashes: on both .NET 10 and .NET 11, a generic type over a reference type is marshalled as whichever of its instantiations came first.
// Nothing changed from .NET 10 to .NET 11. .NET 11 crashes on it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   10.0.15-linux-x64: the process died (signal: 8 (SIGFPE)); it does not if this type is alone, but does after loading S7278
//   11.0.0-linux-x64: the process died (signal: 8 (SIGFPE)); it does not if this type is alone, but does after loading S7278
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Reflection;
using System.Reflection.Emit;

[StructLayout(LayoutKind.Explicit, Size = 23, CharSet = CharSet.Unicode)]
public struct S7278
{
    [FieldOffset(0)] [MarshalAs(UnmanagedType.Struct)] public DateTimeOffset A0;
    [FieldOffset(0)] [MarshalAs(UnmanagedType.I8)] public long A1;
}

public enum E7658Short : short { }

[StructLayout(LayoutKind.Explicit, Pack = 2, CharSet = CharSet.Auto)]
public struct S7658
{
    [FieldOffset(48)] [MarshalAs(UnmanagedType.ByValArray, SizeConst = 4, ArraySubType = UnmanagedType.Error)] public int[] A0;
    [FieldOffset(24)] public S7650 A1;
    [FieldOffset(8)] [MarshalAs(UnmanagedType.Struct)] public Int128 A2;
    [FieldOffset(0)] [MarshalAs(UnmanagedType.ByValArray, SizeConst = 7)] public ValueTuple<ushort[,], S7650, S7653>[] A3;
    [FieldOffset(40)] public E7658Short A4;
}

[StructLayout(LayoutKind.Sequential)]
public class C7668
{
    public System.Runtime.InteropServices.Java.MarkCrossReferencesArgs A0;
    [MarshalAs(UnmanagedType.Struct)] public System.Reflection.Metadata.TypeDefinition A1;
    public byte A2;
}

[StructLayout(LayoutKind.Explicit, CharSet = CharSet.Auto)]
public unsafe struct S7655
{
    [FieldOffset(0)] public double A0;
    [FieldOffset(8)] public fixed char A1[2];
    [FieldOffset(0)] [MarshalAs(UnmanagedType.ByValArray, SizeConst = 9)] public byte[] A2;
    [FieldOffset(4)] public ValueTuple<byte, S7654, C7648, char, G7654<ValueTuple<long, long, bool, sbyte, long, ulong>>, ValueTuple<G7654<ulong>>> A3;
    [StructLayout(LayoutKind.Sequential)]
    public class C7656
    {
        [MarshalAs(UnmanagedType.Struct)] public G7654<S7651> A0;
        public C7648 A1;
        public System.Collections.Frozen.FrozenSet<char>.AlternateLookup<S7653> A2;
        [MarshalAs(UnmanagedType.ByValArray, SizeConst = 4, ArraySubType = UnmanagedType.Struct)] public C7648[,] A3;
        public int A4;
        public S7651 A5;
    }
}

public enum E7654UInt : uint { }

public enum E7651Byte : byte { }

public struct S7651
{
    [MarshalAs(UnmanagedType.Struct)] public Guid A0;
    public float A1;
    public E7651Byte[] A2;
    public float A3;
    [MarshalAs(UnmanagedType.Struct)] public C7649 A4;
    public S7650 A5;
}

public enum E7648Int : int { }

[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode)]
public class C7649 : C7648
{
    [MarshalAs(UnmanagedType.SysInt)] public nuint B0;
    [MarshalAs(UnmanagedType.ByValArray, SizeConst = 9)] public C7648 B1;
    [MarshalAs(UnmanagedType.Struct)] public ValueTuple B2;
}

[StructLayout(LayoutKind.Explicit, Pack = 1, CharSet = CharSet.Auto)]
public struct S7653
{
    [FieldOffset(0)] [MarshalAs(UnmanagedType.Struct)] public C7649 A0;
    [FieldOffset(16)] [MarshalAs(UnmanagedType.Struct)] public C7649 A1;
    [FieldOffset(8)] [MarshalAs(UnmanagedType.I2)] public char A2;
}

[StructLayout(LayoutKind.Sequential, Pack = 16)]
public struct S7654
{
    public E7654UInt A0;
    [MarshalAs(UnmanagedType.Struct)] public System.Net.Sockets.UdpReceiveResult A1;
    [MarshalAs(UnmanagedType.Struct)] public C7649 A2;
    [MarshalAs(UnmanagedType.Struct)] public S7651 A3;
    [MarshalAs(UnmanagedType.U1)] public bool A4;
    [MarshalAs(UnmanagedType.Struct)] public S7653 A5;
}

[StructLayout(LayoutKind.Explicit)]
public unsafe class C7657
{
    [FieldOffset(0)] [MarshalAs(UnmanagedType.ByValArray, SizeConst = 9, ArraySubType = UnmanagedType.FunctionPtr)] public delegate*<void>[] A0;
    [FieldOffset(0)] public C7649 A1;
    [FieldOffset(4)] public S7654 A2;
    [FieldOffset(24)] [MarshalAs(UnmanagedType.ByValArray, SizeConst = 1)] public ReadOnlyMemory<G7654<ushort>>[] A3;
    [FieldOffset(1)] public bool A4;
}

[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode)]
public class C7669 : C7657
{
    public S7654 B0;
    [MarshalAs(UnmanagedType.U8)] public C7657 B1;
    [MarshalAs(UnmanagedType.Struct)] public G7654<TimeSpan> B2;
}

[StructLayout(LayoutKind.Explicit, Pack = 16)]
public class C7671
{
    [FieldOffset(0)] public S7653 A0;
    [FieldOffset(24)] [MarshalAs(UnmanagedType.IInspectable)] public S7658 A1;
    [FieldOffset(80)] public C7668 A2;
    [FieldOffset(88)] [MarshalAs(UnmanagedType.Struct)] public S7655.C7656 A3;
    [FieldOffset(96)] [MarshalAs(UnmanagedType.ByValArray, SizeConst = 4)] public C7669[] A4;
    [FieldOffset(111)] public byte A5;
}

[StructLayout(LayoutKind.Sequential, Pack = 1, CharSet = CharSet.Unicode)]
public class C7648
{
    [MarshalAs(UnmanagedType.I2)] public short A0;
    public E7648Int A1;
    [MarshalAs(UnmanagedType.LPTStr)] public TimeSpan[] A2;
    [MarshalAs(UnmanagedType.SysUInt)] public nint A3;
    public byte A4;
    public DateTime A5;
}

public unsafe struct S7659
{
    [MarshalAs(UnmanagedType.FunctionPtr)] public delegate*<void> A0;
    public S7655.C7656 A1;
    [MarshalAs(UnmanagedType.Struct)] public System.Data.SqlTypes.SqlInt64 A2;
    [StructLayout(LayoutKind.Sequential, CharSet = CharSet.Auto)]
    public struct S7660
    {
        [MarshalAs(UnmanagedType.Struct)] public G7654<S7659> A0;
        [MarshalAs(UnmanagedType.R4)] public float A1;
        [MarshalAs(UnmanagedType.Struct)] public S7659 A2;
        [MarshalAs(UnmanagedType.ByValArray, SizeConst = 8)] public DateTimeOffset[] A3;
        public ushort A4;
        public S7650 A5;
    }
}

public struct G7654<T>
{
    public bool A0;
    [MarshalAs(UnmanagedType.Struct)] public System.Reflection.Metadata.Ecma335.LocalVariablesEncoder A1;
    public TimeOnly A2;
}

[StructLayout(LayoutKind.Explicit, Pack = 8)]
public struct S7650
{
    [FieldOffset(0)] public bool A0;
    [FieldOffset(3)] public float A1;
    [FieldOffset(0)] public Half A2;
    [FieldOffset(0)] [MarshalAs(UnmanagedType.SysInt)] public nint A3;
    [FieldOffset(0)] public int A4;
    [FieldOffset(8)] public C7649 A5;
}

[StructLayout(LayoutKind.Sequential, Pack = 64)]
public class C7674 : C7648
{
    public C7648 B0;
    public S7659 B1;
    [MarshalAs(UnmanagedType.Struct)] public S7659.S7660 B2;
    public G7654<C7671> B3;
    [MarshalAs(UnmanagedType.Interface)] public char B4;
}

static class Repro
{
    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static Type Subject()
    {
        GC.KeepAlive(typeof(S7278));
        return typeof(C7674);
    }

    static void Main()
    {
        Console.WriteLine($"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.ProcessArchitecture}");
        try
        {
            Type type = Subject();
            Console.WriteLine($"{type}: size {SizeOf(type)}");
            if (type.IsArray) Console.WriteLine($"stride {SizeOf(type.GetElementType().IsValueType ? type.GetElementType() : typeof(IntPtr))}");
            else PrintFields(type, type);
        }
        catch (Exception error)
        {
            Console.WriteLine($"{error.GetType().Name}: {error.Message}");
        }
        PrintCall();
    }

    static void PrintFields(Type type, Type level)
    {
        if (level.BaseType != null) PrintFields(type, level.BaseType);
        const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        foreach (FieldInfo field in level.GetFields(Own)) Console.WriteLine($"{field.Name}: offset {OffsetOf(type, field)}");
    }

    static long OffsetOf(Type type, FieldInfo field) => (long)Marshal.OffsetOf(type, field.Name);

    static int SizeOf(Type type) => Marshal.SizeOf(type);

    static void PrintCall()
    {
        NativeLibrary.SetDllImportResolver(typeof(Repro).Assembly, new DllImportResolver(FindCLibrary));
        try
        {
            Console.WriteLine($"a call passes [{BitConverter.ToString(Call())}]");
        }
        catch (Exception error)
        {
            Console.WriteLine($"a call throws {error.GetType().Name}: {error.Message}");
        }
    }

    static IntPtr FindCLibrary(string name, System.Reflection.Assembly caller, DllImportSearchPath? path) =>
        RuntimeInformation.IsOSPlatform(OSPlatform.Windows) ? NativeLibrary.Load("msvcrt") : IntPtr.Zero;

    [DllImport("libc", CallingConvention = CallingConvention.Cdecl)]
    static extern unsafe void* memcpy(void* to, [In, MarshalAs(UnmanagedType.LPStruct)] C7674 from, IntPtr count);

    [MethodImpl(MethodImplOptions.NoInlining)]
    static unsafe byte[] Call()
    {
        var value = Filled();
        memcpy(null, value, IntPtr.Zero); // so that the call throws before Marshal.SizeOf can
        byte[] arrived = new byte[Marshal.SizeOf(typeof(C7674))];
        fixed (byte* to = arrived) memcpy(to, value, (IntPtr)arrived.Length);
        return arrived;
    }

    static unsafe C7674 Filled()
    {
        C7674 value = (C7674)RuntimeHelpers.GetUninitializedObject(typeof(C7674));
        ((C7648)value).A0 = 1;
        ((C7648)value).A1 = (E7648Int)2;
        ((C7648)value).A3 = 3;
        ((C7648)value).A4 = 4;
        value.B0 = (C7648)RuntimeHelpers.GetUninitializedObject(typeof(C7648));
        value.B0.A0 = 6;
        value.B0.A1 = (E7648Int)7;
        value.B0.A3 = 8;
        value.B0.A4 = 9;
        value.B1.A0 = (delegate*<void>)10;
        value.B1.A1 = (S7655.C7656)RuntimeHelpers.GetUninitializedObject(typeof(S7655.C7656));
        value.B1.A1.A0.A0 = true;
        value.B1.A1.A1 = (C7648)RuntimeHelpers.GetUninitializedObject(typeof(C7648));
        value.B1.A1.A1.A0 = 14;
        value.B1.A1.A1.A1 = (E7648Int)15;
        value.B1.A1.A1.A3 = 16;
        value.B1.A1.A1.A4 = 17;
        value.B1.A1.A3 = (C7648[,])Array.CreateInstance(typeof(C7648), 1, 4);
        value.B1.A1.A4 = 19;
        value.B1.A1.A5.A1 = 20;
        value.B1.A1.A5.A3 = 21;
        value.B1.A1.A5.A4 = (C7649)RuntimeHelpers.GetUninitializedObject(typeof(C7649));
        ((C7648)value.B1.A1.A5.A4).A0 = 23;
        ((C7648)value.B1.A1.A5.A4).A1 = (E7648Int)24;
        ((C7648)value.B1.A1.A5.A4).A3 = 25;
        ((C7648)value.B1.A1.A5.A4).A4 = 26;
        value.B1.A1.A5.A4.B0 = 27;
        value.B1.A1.A5.A4.B1 = (C7648)RuntimeHelpers.GetUninitializedObject(typeof(C7648));
        value.B1.A1.A5.A4.B1.A0 = 29;
        value.B1.A1.A5.A4.B1.A1 = (E7648Int)30;
        value.B1.A1.A5.A4.B1.A3 = 31;
        value.B1.A1.A5.A4.B1.A4 = 32;
        value.B1.A1.A5.A5.A0 = true;
        value.B1.A1.A5.A5.A1 = 34;
        value.B1.A1.A5.A5.A3 = 35;
        value.B1.A1.A5.A5.A4 = 36;
        value.B1.A1.A5.A5.A5 = (C7649)RuntimeHelpers.GetUninitializedObject(typeof(C7649));
        ((C7648)value.B1.A1.A5.A5.A5).A0 = 38;
        ((C7648)value.B1.A1.A5.A5.A5).A1 = (E7648Int)39;
        ((C7648)value.B1.A1.A5.A5.A5).A3 = 40;
        ((C7648)value.B1.A1.A5.A5.A5).A4 = 41;
        value.B1.A1.A5.A5.A5.B0 = 42;
        value.B1.A1.A5.A5.A5.B1 = (C7648)RuntimeHelpers.GetUninitializedObject(typeof(C7648));
        value.B1.A1.A5.A5.A5.B1.A0 = 44;
        value.B1.A1.A5.A5.A5.B1.A1 = (E7648Int)45;
        value.B1.A1.A5.A5.A5.B1.A3 = 46;
        value.B1.A1.A5.A5.A5.B1.A4 = 47;
        value.B2.A0.A0 = true;
        value.B2.A1 = 49;
        value.B2.A2.A0 = (delegate*<void>)50;
        value.B2.A2.A1 = (S7655.C7656)RuntimeHelpers.GetUninitializedObject(typeof(S7655.C7656));
        value.B2.A2.A1.A0.A0 = true;
        value.B2.A2.A1.A1 = (C7648)RuntimeHelpers.GetUninitializedObject(typeof(C7648));
        value.B2.A2.A1.A1.A0 = 54;
        value.B2.A2.A1.A1.A1 = (E7648Int)55;
        value.B2.A2.A1.A1.A3 = 56;
        value.B2.A2.A1.A1.A4 = 57;
        value.B2.A2.A1.A3 = (C7648[,])Array.CreateInstance(typeof(C7648), 1, 4);
        value.B2.A2.A1.A4 = 59;
        value.B2.A2.A1.A5.A1 = 60;
        value.B2.A2.A1.A5.A3 = 61;
        value.B2.A3 = (DateTimeOffset[])Array.CreateInstance(typeof(DateTimeOffset), 8);
        return value;
    }
}
