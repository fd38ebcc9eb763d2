// Types that need .NET 11: extended layout, and the decimal types.
using System;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Extended;

[ExtendedLayout(ExtendedLayoutKind.CUnion)]
public struct Word { public byte Low; public int Whole; public double Real; }

[ExtendedLayout(ExtendedLayoutKind.CStruct)]
public struct Frame { public byte Kind; public Word Body; public bool Last; public char Letter; }

// A call converts the outer bool, and copies the frame as it is.
public struct Flagged { public bool Flag; public Frame Frame; }

[ExtendedLayout(ExtendedLayoutKind.CStruct)]
public struct Tagged<T> { public byte Tag; public T Value; }
public struct HoldsTagged { public Tagged<long> Count; }

[ExtendedLayout(ExtendedLayoutKind.CUnion)]
public struct Handle<T> { public int Index; public long Address; }
public struct HoldsGenericUnion { public Handle<int> Handle; }

[ExtendedLayout(ExtendedLayoutKind.CStruct)]
public struct BadWithText { public string Text; }

[ExtendedLayout(ExtendedLayoutKind.CStruct)]
public struct BadWithDate { public DateTime Date; }

[ExtendedLayout(ExtendedLayoutKind.CUnion)]
public struct BadEmpty { }

[ExtendedLayout(ExtendedLayoutKind.CStruct)]
public struct BadWithOnlyStatic { public static int Count; }

[ExtendedLayout(ExtendedLayoutKind.CStruct)]
public ref struct BadRefStruct { public int Count; }

public struct Price { public byte Currency; public Decimal128 Amount; }

[StructLayout(LayoutKind.Auto)]
public struct EmptyAuto { }

[ExtendedLayout(ExtendedLayoutKind.CStruct)]
public struct HoldsEmptyAuto { public int A; public EmptyAuto B; }
