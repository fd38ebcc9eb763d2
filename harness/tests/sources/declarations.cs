// Every way in which C# gives a type a field, or says where one goes.
using System;
using System.Collections.Generic;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pair = (byte, long);
using Real = System.Double;

[module: DefaultCharSet(CharSet.Unicode)]

namespace Every.Kind;

class Captures(int used, long unused, byte also)
{
    byte first = also;
    public int Sum() => used + also;
    event Action Changed;
    short last;
}

record Positional(byte X, long Y) { public int Z { get; init; } static int S; }
record Derived(byte X, long Y, short W) : Positional(X, Y);
readonly record struct Aliased(byte X, Real Y, Pair P);

struct Members
{
    public byte A { get; }
    public long B { get => field; set => field = value; }
    public int C => 1;
    public event Action E;
    event Action F { add { } remove { } }
    public static event Action G;
    dynamic D;
    nint N;
}

[StructLayout(LayoutKind.Explicit, Size = 32)]
record struct Union([field: FieldOffset(Union.Four * 2)] int A)
{
    public const int Four = 4;
    [FieldOffset(0)] long B;
    [field: FieldOffset(1)] byte C { get; set; }
}

[StructLayout((short)0, Pack = 2, CharSet = CharSet.Ansi)]
unsafe struct Native
{
    const decimal Money = 1;
    byte A;
    fixed char B[3];
    fixed double C[sizeof(int)];
    [MarshalAs(UnmanagedType.ByValArray, SizeConst = 3, ArraySubType = UnmanagedType.U1)] bool[] D;
    [MarshalAs((short)23, SizeConst = 5)] string E;
    [MarshalAs(UnmanagedType.ByValArray)] int[] F;
    delegate* unmanaged<ref int, void> G;
    void** H;
}

[StructLayout(LayoutKind.Sequential)] struct Chars { char A; byte B; char C; [MarshalAs(UnmanagedType.I1)] bool D; }
[StructLayout(LayoutKind.Sequential)] struct EmptyWithAttribute { }
[StructLayout(LayoutKind.Auto)] struct Auto { byte A; long B; }
[InlineArray(3)] struct Three { Chars Only; }
struct Empty { }
ref struct Refs { byte A; ref long B; ref readonly Chars C; Span<int> D; }

enum Small : byte { X }
enum Wide : ulong { X }

class Outer<T> where T : struct
{
    public struct Inner<U> : IEquatable<KeyValuePair<T, U>> where U : class, new()
    {
        T A;
        U B;
        Small? C;
        public bool Equals(KeyValuePair<T, U> other) => true;
    }
}

class Uses : List<Wide>
{
    [ThreadStatic] static Chars Shared;
    static (Small Kind, long Count) Tuple;
    Outer<Wide>.Inner<object> A;
    int[,][] B;
    string? C;
    (int, int, int, int, int, int, int, byte) D;
}

partial struct Parts { byte A; public partial long P { get; } }
partial struct Parts { short B; public partial long P { get => field; } }

interface IOver<T> { T X { get; } }
struct Explicitly : IOver<long> { byte A; long IOver<long>.X { get; } }

abstract class Abstract { public abstract int P { get; } public abstract event Action E; protected byte A; }
sealed class Concrete : Abstract { public override int P { get; } public override event Action E; }

delegate void Callback();
struct HoldsCallback { byte A; Callback B; }
file struct Local { byte @class; }
