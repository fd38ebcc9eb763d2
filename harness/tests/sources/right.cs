using System;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.InteropServices.Marshalling;

public struct Colour { public uint Packed; }
public struct Stamp { public uint Low, High; }
public struct Matrix { public float M11, M12, M21, M22; }
public struct Point { public float Across, Down; }
public struct Line { public Ends Ends; public Vector2 Middle; }
[InlineArray(2)] public struct Ends { Point first; }
public struct Bits { uint bits; public uint Count; }
[StructLayout(LayoutKind.Sequential, Pack = 1)] public struct Gappy { public byte Tag; byte a; ushort b; public int Value; }
[StructLayout(LayoutKind.Explicit, Size = 16)] public struct Value { [FieldOffset(0)] public int Tag; [FieldOffset(8)] public int Whole; }
public unsafe struct Packet { public uint Length; public fixed byte Data[1]; }
public struct Chunk { public ushort Length; }

[StructLayout(LayoutKind.Sequential)]
public class Text
{
    public string Title;
    [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 6)] public string Code;
    [MarshalAs(UnmanagedType.ByValArray, SizeConst = 3)] public short[] Parts;
    public Action Done;
}

public enum Mode { On, Off }
public record struct Sizes(CLong Seconds, nuint Length, Mode Mode, bool Flag);

// A bool has one byte behind a pointer, within what is behind one, and for LibraryImport.
public struct Switches { public bool First, Second; }
public struct Inner { public bool On; public byte Level; }
public struct Outer { public Inner Inner; }
public struct Generated { public bool On; public byte Level; }

[StructLayout(LayoutKind.Explicit, Size = 16)] public struct Aligned { [FieldOffset(0)] public sbyte Tag; [FieldOffset(8)] public int Value; }
public struct Id { public Guid Bytes; }
public struct Backend { public nint Read; public nint GCHandle; }
public struct State { public byte Buttons, Padding1, Padding2, Padding3; }
[StructLayout(LayoutKind.Explicit, Size = 16)] public struct Event { [FieldOffset(0)] public uint Type; [FieldOffset(0)] public State State; }
public struct List { public int ElementSize, Size; public nint Items; }
public struct Number { public long Value; }
[StructLayout(LayoutKind.Explicit)] public struct Word { [FieldOffset(0)] public uint Bits; [FieldOffset(0)] public float Real; }
public struct Endpoint { public ushort Family, Port; public uint Host; public ulong Scope; }

// C never sees these two as they are.
public struct Device { public nint Handle; }
[NativeMarshalling(typeof(Kit))] public struct Friendly { public bool On; public string Level; }

public struct InfoOnWindows { public int Size; }
public struct InfoOnUnix { public long Size; }

// Only its name is like that of a C struct.
public struct Sticker { public string Title, Author; }

static unsafe partial class Kit
{
    [DllImport("kit")] static extern void kit_set(Switches* switches, Outer* outer, Device device);
    [LibraryImport("kit", EntryPoint = "kit_fill")] private static partial void Fill(ref Generated generated, ref Friendly friendly);
    [DllImport("kit")] static extern void kit_stat(out InfoOnWindows info);
    [DllImport("kit")] static extern void kit_stat(out InfoOnUnix info);

    static void Bind(Endpoint endpoint)
    {
        kit_bind(ref endpoint, 16);
        [DllImport("kit")] static extern void kit_bind(ref Endpoint address, int length);
    }
}
