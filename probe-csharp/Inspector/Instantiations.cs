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
/// instantiations. So we look through the loader's memory for the tables whose parent is <c>System.ValueType</c>, or, as
/// that of a static class is, <c>System.Object</c>.
/// </summary>
internal static class Instantiations
{
    /// <summary>The method tables of the generic types that have these names.</summary>
    public static List<ulong> Find(Dump dump, List<string> names)
    {
        HashSet<string> wanted = [.. names.Select(TypeNames.Unqualified)];
        ulong[] parents = [dump.Modules.CoreMethodTable("System.ValueType"), dump.Runtime.Heap.ObjectType.MethodTable];
        IEnumerable<MemoryRange> heaps = dump.Runtime.EnumerateClrNativeHeaps().Where(heap => heap.Kind == NativeHeapKind.HighFrequencyHeap).Select(heap => heap.MemoryRange);
        return [.. heaps.Distinct().SelectMany(heap => PlacesOf(parents, heap, dump.Heap.Pages)).Select(place => place - MethodTables.ParentOffset).Where(IsWanted)];

        bool IsWanted(ulong table) =>
            dump.Dac.Types.GetTypeInfo(table, out TypeInfo info) && dump.Modules.TypeOf(info.ModuleAddress, info.MetadataToken)?.Name is string name && wanted.Contains(name);
    }

    private static IEnumerable<ulong> PlacesOf(ulong[] pointers, MemoryRange range, Pages pages)
    {
        for (ulong place = range.Start; place < range.End; place += (ulong)IntPtr.Size)
        {
            // The rest of a heap has not been committed.
            if (!MemoryMarshal.TryRead(pages.Read(place, IntPtr.Size), out nuint word))
            {
                yield break;
            }

            if (pointers.Contains(word))
            {
                yield return place;
            }
        }
    }
}
