using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Text.Json;
using ClrLayout.Probe.GcMaps;
using ClrLayout.Probe.Tests.Samples;
using Xunit;

namespace ClrLayout.Probe.Tests;

/// <summary>Holds the reading of a GCDesc against real collections, and damages real ones.</summary>
public sealed unsafe class GcMapTests
{
    private const int Length = 3;

    public static readonly TheoryData<Type> Structs =
        [typeof(Gappy), typeof(WithReference), typeof(Pair<WithReference>), typeof((string, object)), typeof(Scattered), typeof(Three<WithReference>)];

    public static readonly TheoryData<Type> Classes = [typeof(Sized), typeof(Child), typeof(BelowScattered), Collectible()];

    public static readonly TheoryData<Type> OtherElements = [typeof(object), typeof(IDisposable), typeof(int*), typeof(delegate*<void>)];

    [Theory]
    [MemberData(nameof(Structs))]
    [MemberData(nameof(Classes))]
    public void AnObjectKeepsAliveWhatItsMapFollows(Type type)
    {
        object instance = RuntimeHelpers.GetUninitializedObject(type);
        Assert.Equal(SlotsThatKeepAlive(instance, 0, ClassSize.OfFields(type)), Slots(MethodTable.Of(type).Followed()));
        Assert.Null(Disagreement(type));
    }

    [Theory]
    [MemberData(nameof(Structs))]
    [MemberData(nameof(OtherElements))]
    public void AnArrayKeepsAliveWhatItsMapFollows(Type element)
    {
        foreach (Array array in new[] { Array.CreateInstance(element, Length), Array.CreateInstance(element, 1, Length) })
        {
            MethodTable table = MethodTable.Of(array);
            int first = (int)table.FirstElement;
            Assert.Equal(SlotsThatKeepAlive(array, first, first + (Length * table.ComponentSize)), Slots(table.Followed(Length)));
            Assert.Null(Disagreement(array.GetType()));
        }
    }

    [Fact]
    public void ARefFieldIsNotInTheMap()
    {
        Assert.Equal([(0, 8)], Bounds(new References(new FieldCache()).In(typeof(WithRefField))));
        Assert.Null(Disagreement(typeof(WithRefField)));
    }

    [Fact]
    public void MillionsOfReferencesAreOneRun()
    {
        Assert.Equal([(0, 3 * 8 * 4_000_000)], Bounds(new References(new FieldCache()).In(typeof(Three<Millions>))));
        Assert.Null(Disagreement(typeof(Three<Millions>)));
    }

    /// <summary><see cref="Damaged"/> has references at 0 and 16. A word counts from the method table.</summary>
    [Theory]
    [InlineData(false, 0, -0x01000000, "missed 0..8, missed 16..24")]
    [InlineData(false, -1, -1, "missed 16..24")]
    [InlineData(false, -2, 8, "missed 0..8, stray 8..16")]
    [InlineData(false, -3, 16, "stray 8..16, twice 16..24")]
    [InlineData(true, 0, -0x01000000, "in an array, missed 0..8, missed 16..24, missed 32..40, missed 48..56")]
    [InlineData(true, -3, 1L << 35, "in an array, missed 16..24, missed 32..40, missed 48..56, stray 24..32, stray 40..48, stray 64..72")]
    public void ADamagedMapIsReported(bool ofArray, int word, long added, string expected)
    {
        long* damaged = (long*)(ofArray ? typeof(Damaged[]) : typeof(Damaged)).TypeHandle.Value + word;
        Assert.Null(Disagreement(typeof(Damaged)));
        *damaged += added;
        try
        {
            Assert.Equal(expected, Disagreement(typeof(Damaged)));
        }
        finally
        {
            *damaged -= added;
        }
    }

    private static string? Disagreement(Type type)
    {
        List<Subject> subjects = [new Subject(type)];
        JsonElement reply = JsonDocument.Parse(Json.Array(subjects, new ManagedLayouts(subjects).Write)).RootElement[0];
        Assert.True(reply.TryGetProperty("layout", out JsonElement layout), reply.ToString());
        if (!layout.TryGetProperty("gc_map", out JsonElement map))
        {
            return null;
        }

        IEnumerable<string> mistakes =
            from kind in map.EnumerateObject()
            where kind.Value.ValueKind == JsonValueKind.Array
            from run in kind.Value.EnumerateArray()
            select $"{kind.Name} {run.GetProperty("start")}..{run.GetProperty("end")}";
        return (map.GetProperty("in_array").GetBoolean() ? "in an array, " : "") + string.Join(", ", mistakes);
    }

    /// <summary>Puts an object in every slot, whatever its type, and sees which of them outlive a compacting collection.</summary>
    private static List<int> SlotsThatKeepAlive(object holder, int start, int end)
    {
        Dictionary<int, WeakReference> watched = Slots([new Run(start, end)]).ToDictionary(slot => slot, slot => Fill(holder, slot));
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: true);
        List<int> alive = [.. watched.Keys.Where(slot => watched[slot].IsAlive)];
        Assert.All(alive, slot => Assert.Same(watched[slot].Target, At(holder, slot)));
        GC.KeepAlive(holder);
        return alive;
    }

    /// <summary>Apart, so that no local keeps the object alive.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference Fill(object holder, int slot) => new(At(holder, slot) = new object());

    private static ref object At(object holder, int slot) =>
        ref Unsafe.As<byte, object>(ref Unsafe.Add(ref Unsafe.As<Addresses.StandIn>(holder).FirstByte, slot));

    private static List<int> Slots(List<Run> runs) =>
        [.. runs.SelectMany(run => Enumerable.Range(0, (run.End - run.Start) / IntPtr.Size).Select(i => run.Start + (i * IntPtr.Size))).Order()];

    private static List<(int, int)> Bounds(List<Run> runs) => runs.ConvertAll(run => (run.Start, run.End));

    private static Type Collectible()
    {
        AssemblyBuilder assembly = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("Collectible"), AssemblyBuilderAccess.RunAndCollect);
        TypeBuilder type = assembly.DefineDynamicModule("Collectible").DefineType("Collectible", TypeAttributes.Public);
        type.DefineField("A", typeof(long), FieldAttributes.Public);
        type.DefineField("B", typeof(WithReference), FieldAttributes.Public);
        return type.CreateType();
    }
}
