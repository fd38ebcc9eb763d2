// Structs to pass by value on linux-x64, to their twins in by-value.cpp. Compiles for .NET 8 and later.
// System V gives each 8-byte chunk of a struct of up to 16 bytes an integer register, a float register or none.
// A call goes wrong when the runtime and the C++ compiler choose differently.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace ByValue;

// Both sides agree on these.
public struct Sample { public int Id; public double Value; }
public struct Position { public System.Numerics.Vector3 Point; }
public unsafe struct FixedFloats { public fixed float Values[3]; public int Count; }
[InlineArray(3)] public struct InlineFloats { public float Element; }
[StructLayout(LayoutKind.Explicit)] public struct FloatOrInt { [FieldOffset(0)] public float Real; [FieldOffset(0)] public int Bits; }
[StructLayout(LayoutKind.Sequential, Pack = 1)] public struct Misaligned { public byte Kind; public int Length; }

// The converted copy is what counts: a bool takes four bytes, a char one, and a DateTime becomes a double.
public struct Switch { public bool On; public char Key; public float Level; }
public struct Stamped { public DateTime When; public int Id; }

// .NET 8 puts a struct on the stack if it holds an empty one. C++ does so only above 16 bytes.
// A struct with no data at all takes nothing in C++, but an integer register from .NET 9.
public struct Marker { }
public struct Reading { public Marker Tag; public float Low; public float High; }
public struct NestedMarker { public struct Head { public short Kind; public Marker Tag; } public Head First; public int Count; }
public struct LargeReading { public Marker Tag; public double Low; public double High; }

// A chunk with no field takes a register in .NET, and none in C++.
public struct MarkerThenLong { public Marker Tag; public long Count; }
public struct DoubleThenMarker { public double Value; public Marker Tag; }
[StructLayout(LayoutKind.Explicit, Size = 16)] public struct Lane { [FieldOffset(0)] public int Id; }
[StructLayout(LayoutKind.Sequential, Size = 16)] public struct FloatLane { public float Level; }

// These twins fill the gap with chars, which count as integers. .NET counts a tail as more of the last field.
[StructLayout(LayoutKind.Explicit, Size = 16)] public struct IntThenReserved { [FieldOffset(0)] public int Id; }
[StructLayout(LayoutKind.Sequential, Size = 16)] public struct DoubleThenReserved { public double Value; }
[StructLayout(LayoutKind.Explicit)] public struct ReservedThenDouble { [FieldOffset(8)] public double Value; }
[StructLayout(LayoutKind.Explicit)] public struct ReservedThenFloat { [FieldOffset(4)] public float Level; }
[StructLayout(LayoutKind.Sequential, Size = 16)] public struct Opaque { }

// .NET puts a struct on the stack if it holds a hardware vector. Again, C++ does so only above 16 bytes.
public struct Quad { public Vector128<float> Lanes; }
public struct CountedPair { public int Count; public Vector64<float> Lanes; }
public struct ScaledQuad { public Vector128<float> Lanes; public float Scale; }

// Half is an integer to .NET, and _Float16 a float to C++. An integer in the same chunk hides the difference.
public struct HalfPair { public Half U; public Half V; }
public struct HalfAndShort { public Half Weight; public short Index; }

// The second element is misaligned. .NET looks at every element, and g++ only at the first.
[InlineArray(2)]
public struct PackedEntries
{
    [StructLayout(LayoutKind.Sequential, Pack = 1)] public struct Entry { public int Key; public byte Kind; }
    public Entry Element;
}

// The runtime refuses an Int128, and a struct with automatic layout, at any depth.
public struct Ledger { public Int128 Total; }
public struct NestedLedger { public struct Line { public UInt128 Amount; } public bool Closed; public Line Last; }
public struct HoldsTuple { public (int, int) Range; }
