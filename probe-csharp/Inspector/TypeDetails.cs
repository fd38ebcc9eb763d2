using System.Collections.Generic;
using System.Linq;
using ClrLayout.Host;
using Microsoft.Diagnostics.Runtime;
using Microsoft.Diagnostics.Runtime.AbstractDac;

namespace ClrLayout.Inspector;

/// <summary>What a method table and its class hold besides a layout.</summary>
internal static class TypeDetails
{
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
        return new Details(dump.MethodTables.ClassOf(table), type.Module.Name ?? "", info.MetadataToken, info.ContainsPointers, interfaces, slots, [.. Statics.Of(dump, info)]);
    }
}
