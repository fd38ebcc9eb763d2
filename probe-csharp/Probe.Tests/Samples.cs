using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ClrLayout.Probe.Tests.Samples;

public record struct Gappy(byte A, int B, byte C, short D);

public record struct WithReference(int A, string B, byte C, long D);

[StructLayout(LayoutKind.Sequential, Pack = 1)]
public record struct Packed(byte A, long B, short C);

[StructLayout(LayoutKind.Auto)]
public record struct Reordered(byte A, long B, short C);

public record struct Pair<T>(byte A, T B);

[StructLayout(LayoutKind.Explicit, Size = 40)]
public struct LateStart
{
    [FieldOffset(9)]
    public int A;

    [FieldOffset(10)]
    public byte B;
}

public record Empty;

public record Parent(byte A, string B);

public record Child(byte A, string B, long C, short D, byte E, Packed F) : Parent(A, B);

[StructLayout(LayoutKind.Sequential, Size = 100)]
public class Sized
{
    public byte A;
    public long B;
}

[StructLayout(LayoutKind.Explicit)]
public class ExplicitParent
{
    [FieldOffset(4)]
    public int A;
}

[StructLayout(LayoutKind.Explicit)]
public class ExplicitChild : ExplicitParent
{
    [FieldOffset(2)]
    public short B;
}

public abstract class Explosive
{
    public long A;
    public byte B;

    static Explosive() => throw new InvalidOperationException("the static constructor ran");
}

[StructLayout(LayoutKind.Explicit, Size = 64)]
public struct Scattered
{
    [FieldOffset(8)]
    public object A;

    [FieldOffset(8)]
    public string OverA;

    [FieldOffset(32)]
    public WithReference B;
}

public record BelowScattered(Scattered C, Three<string> D, long E) : Parent(0, "");

[InlineArray(3)]
public struct Three<T>
{
    public T Element;
}

[InlineArray(4_000_000)]
public struct Millions
{
    public object Element;
}

public ref struct WithRefField
{
    public ref int A;
    public string B;
}

/// <summary>A test damages its maps, so nothing may hold one.</summary>
[StructLayout(LayoutKind.Explicit, Size = 32)]
public struct Damaged
{
    [FieldOffset(0)]
    public object A;

    [FieldOffset(16)]
    public object B;
}
