using System;
using System.Collections.Generic;
using System.Linq;
using System.Runtime.InteropServices;
using ClrLayout.Host;
using Microsoft.Diagnostics.Runtime;
using Microsoft.Diagnostics.Runtime.AbstractDac;

namespace ClrLayout.Inspector;

/// <summary>
/// The debugging library does not always find the method table of a field that is a generic struct, and has no list of
/// them. So we look through the loader's memory for the tables whose parent is <c>System.ValueType</c>.
/// </summary>
internal static class Instantiations
{
    /// <summary>The method tables of the generic structs that have these names.</summary>
    public static List<ulong> Find(Dump dump, List<string> names)
    {
        HashSet<string> wanted = [.. names.Select(TypeNames.Unqualified)];
        ulong valueType = dump.Modules.CoreMethodTable("System.ValueType");
        IEnumerable<MemoryRange> heaps = dump.Runtime.EnumerateClrNativeHeaps().Where(heap => heap.Kind == NativeHeapKind.HighFrequencyHeap).Select(heap => heap.MemoryRange);
        return [.. heaps.Distinct().SelectMany(heap => PlacesOf(valueType, heap, dump.Heap.Pages)).Select(place => place - MethodTables.ParentOffset).Where(IsWanted)];

        bool IsWanted(ulong table) =>
            dump.Dac.Types.GetTypeInfo(table, out TypeInfo info) && dump.Modules.TypeOf(info.ModuleAddress, info.MetadataToken)?.Name is string name && wanted.Contains(name);
    }

    private static IEnumerable<ulong> PlacesOf(ulong pointer, MemoryRange range, Pages pages)
    {
        for (ulong place = range.Start; place < range.End; place += (ulong)IntPtr.Size)
        {
            // The rest of a heap has not been committed.
            if (!MemoryMarshal.TryRead(pages.Read(place, IntPtr.Size), out nuint word))
            {
                yield break;
            }

            if (word == pointer)
            {
                yield return place;
            }
        }
    }
}
