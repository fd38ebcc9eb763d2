using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using ClrLayout.Probe.Tests.Samples;
using Xunit;

namespace ClrLayout.Probe.Tests;

/// <summary>Holds the probe's answers against real instances, which it never makes itself.</summary>
public sealed unsafe class LayoutTests
{
    public static readonly TheoryData<Type> Structs =
        [typeof(Gappy), typeof(WithReference), typeof(Packed), typeof(Reordered), typeof(LateStart), typeof(Pair<long>), typeof(Pair<string>), typeof(Guid)];

    public static readonly TheoryData<Type> Classes =
        [typeof(Parent), typeof(Child), typeof(Sized), typeof(ExplicitParent), typeof(ExplicitChild), typeof(Tuple<byte, long, string>)];

    [Theory]
    [MemberData(nameof(Structs))]
    [MemberData(nameof(Classes))]
    public void WritingThroughAFieldChangesTheBytesAtItsOffset(Type type)
    {
        (int size, int[] offsets) = Measure(type);
        List<FieldInfo> fields = AllFields(type);
        Assert.NotEmpty(fields);
        Assert.Equal(fields.Count, offsets.Length);
        foreach ((FieldInfo field, int offset) in fields.Zip(offsets))
        {
            object instance = RuntimeHelpers.GetUninitializedObject(type);
            field.SetValue(instance, field.FieldType.IsValueType ? AllOnes(field.FieldType) : "text");
            fixed (byte* start = &Unsafe.As<Addresses.StandIn>(instance).FirstByte)
            {
                ReadOnlySpan<byte> bytes = new(start, type.IsValueType ? size : size - (2 * IntPtr.Size));
                int first = bytes.IndexOfAnyExcept((byte)0);
                // An address can begin with a zero byte.
                Assert.Equal(offset, field.FieldType.IsValueType ? first : first - (first % IntPtr.Size));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Classes))]
    [InlineData(typeof(Empty))]
    public void AClassIsAsLargeAsItsAllocation(Type type)
    {
        long least = long.MaxValue;
        for (int attempt = 0; attempt < 3; attempt++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            object instance = RuntimeHelpers.GetUninitializedObject(type);
            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
            GC.KeepAlive(instance);
        }

        Assert.Equal(least, Measure(type).Size);
    }

    [Theory]
    [MemberData(nameof(Structs))]
    public void AStructIsAsLargeAsAnArrayElement(Type type) => Assert.Equal(Stride(Array.CreateInstance(type, 2)), Measure(type).Size);

    [Fact]
    public void MeasuringRunsNoStaticConstructor()
    {
        Assert.Equal([0, 8], Measure(typeof(Explosive)).Offsets);
        Assert.Throws<TypeInitializationException>(() => RuntimeHelpers.RunClassConstructor(typeof(Explosive).TypeHandle));
    }

    [Fact]
    public void AnOffsetThatTheFieldDescriptorDeniesIsAnError()
    {
        FieldInfo field = typeof(LateStart).GetField(nameof(LateStart.A))!;
        FieldDescriptor.Confirm(field, 9);
        Assert.Throws<InvalidOperationException>(() => FieldDescriptor.Confirm(field, 0));
    }

    private static (int Size, int[] Offsets) Measure(Type type)
    {
        List<Subject> subjects = [new Subject(type)];
        JsonElement layout = JsonDocument.Parse(Json.Array(subjects, new ManagedLayouts(subjects).Write)).RootElement[0].GetProperty("layout");
        return (layout.GetProperty("size").GetInt32(), [.. layout.GetProperty("offsets").EnumerateArray().Select(offset => offset.GetInt32())]);
    }

    private static List<FieldInfo> AllFields(Type type) => [.. Fields.Parent(type) is Type parent ? AllFields(parent) : [], .. Fields.Declared(type)];

    private static long Stride(Array array)
    {
        fixed (byte* pinned = &MemoryMarshal.GetArrayDataReference(array))
        {
            return (byte*)Marshal.UnsafeAddrOfPinnedArrayElement(array, 1) - pinned;
        }
    }

    private static object AllOnes(Type type)
    {
        object box = RuntimeHelpers.GetUninitializedObject(type);
        Unsafe.InitBlock(ref Unsafe.As<Addresses.StandIn>(box).FirstByte, 0xFF, (uint)RuntimeHelpers.SizeOf(type.TypeHandle));
        return box;
    }
}
