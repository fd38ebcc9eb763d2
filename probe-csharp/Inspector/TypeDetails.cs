using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using ClrLayout.Host;
using Microsoft.Diagnostics.Runtime;
using TypeInfo = Microsoft.Diagnostics.Runtime.AbstractDac.TypeInfo;

namespace ClrLayout.Inspector;

/// <summary>What a method table and its class hold besides a layout.</summary>
internal static class TypeDetails
{
    private const string NotInitialized = "not initialized";

    /// <summary>Up to .NET 8, these flags of a method table say that its statics are not among those of its module.</summary>
    private const uint DynamicStatics = 6;

    public static Details Of(Dump dump, ulong table)
    {
        if (!dump.Dac.Types.GetTypeInfo(table, out TypeInfo info) || dump.Runtime.GetTypeByMethodTable(table) is not ClrType type)
        {
            throw new InputException($"the method table at 0x{table:x} is damaged");
        }

        int virtuals = dump.MethodTables.VirtualCount(table);
        List<Slot> slots = dump.Dac.Slots(info).ConvertAll(slot => new Slot(
            slot.Number, IsVirtual: slot.Number < virtuals, dump.Dac.MethodName(slot.MethodDesc) ?? "", dump.Speller.Refer(slot.Owner), slot.MethodDesc, slot.Entry));
        List<TypeReference> interfaces = [.. dump.MethodTables.InterfacesOf(table).Select(dump.Speller.Refer)];
        return new Details(dump.MethodTables.ClassOf(table), type.Module.Name ?? "", info.MetadataToken, info.ContainsPointers, interfaces, slots, [.. Statics(dump, type)]);
    }

    private static IEnumerable<Static> Statics(Dump dump, ClrType type)
    {
        bool areDynamic = dump.Release <= 8 && type.ComponentSize == 0 && (dump.Memory.Read<uint>(type.MethodTable) & DynamicStatics) != 0;
        foreach (ClrField field in type.StaticFields.Concat<ClrField>(type.ThreadStaticFields).OrderBy(field => field.Token))
        {
            string? obstacle = areDynamic ? "this runtime's debugging library cannot find it"
                : field.Attributes.HasFlag(FieldAttributes.HasFieldRVA) ? "it is data in the assembly"
                : null;
            List<Static> values = obstacle is null ? [.. Places(dump, field).Select(place => Open(dump, field, place.Thread, place.Address)).OfType<Static>()] : [];
            foreach (Static value in values.DefaultIfEmpty(new Static(field.Name ?? "", Thread: null, Address: 0, MethodTable: 0, obstacle ?? NotInitialized)))
            {
                yield return value;
            }
        }
    }

    private static IEnumerable<(int? Thread, ulong Address)> Places(Dump dump, ClrField field) => field is ClrThreadStaticField ofThread
        ? dump.Runtime.Threads.Where(thread => thread.IsAlive).Select(thread => ((int?)thread.ManagedThreadId, ofThread.GetAddress(thread)))
        : [(null, ((ClrStaticField)field).GetAddress(dump.Runtime.AppDomains[0]))];

    /// <summary>A static that is a struct lies in a box.</summary>
    private static Static? Open(Dump dump, ClrField field, int? thread, ulong address)
    {
        if (!dump.Memory.Read(address, out byte _))
        {
            return null;
        }

        if (field.ElementType != ClrElementType.Struct)
        {
            return new Static(field.Name ?? "", thread, address, MethodTable: 0, Missing: null);
        }

        return dump.Heap.At(dump.Memory.ReadPointer(address)) is Allocation box
            ? new Static(field.Name ?? "", thread, box.Address + (ulong)IntPtr.Size, box.MethodTable, Missing: null)
            : null;
    }
}
