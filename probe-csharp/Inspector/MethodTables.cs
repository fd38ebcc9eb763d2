using System;
using System.Collections.Generic;
using System.Linq;
using Microsoft.Diagnostics.Runtime;
using Microsoft.Diagnostics.Runtime.AbstractDac;

namespace ClrLayout.Inspector;

/// <summary>
/// Reads layouts from method tables. One starts with 16 bytes of flags and counts, and then has pointers that lie
/// alike in every release: to its parent, its module, its changing data, its class, its element type or its generic
/// dictionaries, and its interfaces.
/// </summary>
internal sealed class MethodTables(Dump dump)
{
    public const ulong ParentOffset = 16;

    private const int VirtualCountOffset = 12;
    private const int InterfaceCountOffset = 14;
    private const int ClassPointer = 3;
    private const int ElementOrDictionariesPointer = 4;
    private const int InterfacesPointer = 5;
    private const int MostDimensions = 32;

    /// <summary>These bits of a pointer say that it is to something else: a shared method table, or a <c>TypeDesc</c>.</summary>
    private const ulong Tag = 3;
    private const ulong TypeDesc = 2;

    private readonly Dictionary<ulong, MethodTable?> known = [];
    private readonly Dictionary<ulong, int> fieldCounts = [];
    private int? paddingOffset;

    /// <summary>These, with their types' names, and all that they are made of.</summary>
    public List<MethodTable> Read(List<ulong> addresses)
    {
        List<MethodTable> tables = [];
        HashSet<ulong> named = [.. addresses];
        HashSet<ulong> seen = [0, .. addresses];
        Queue<ulong> pending = new(named);
        while (pending.TryDequeue(out ulong address))
        {
            if (Read(address) is not MethodTable table)
            {
                continue;
            }

            TypeReference? type = named.Contains(address) ? dump.Speller.Refer(address) : null;
            tables.Add(table with { Name = type?.Name, Type = type?.Type });
            foreach (ulong part in table.Fields.Select(field => field.MethodTable).Append(table.Parent).Append(table.Element).Where(seen.Add))
            {
                pending.Enqueue(part);
            }
        }

        return tables;
    }

    /// <summary>Those that it declares, in metadata order. To list them, the library needs to know how many it inherits.</summary>
    public IEnumerable<FieldInfo> FieldsOf(TypeInfo type)
    {
        int inherited = Read(type.ParentMethodTable) is null ? 0 : fieldCounts[type.ParentMethodTable];
        return dump.Dac.Types.EnumerateFields(type, inherited).OrderBy(field => field.Token);
    }

    /// <summary>Only an array has one. After its length come two numbers for each dimension, unless it is a plain <c>T[]</c>.</summary>
    public int? RankOf(ulong table)
    {
        (uint baseSize, uint componentSize) = dump.Heap.SizesOf(table);
        bool isArray = componentSize > 0 && table != dump.Runtime.Heap.StringType.MethodTable;
        return isArray ? Math.Clamp(((int)baseSize - (3 * IntPtr.Size)) / (2 * sizeof(int)), 1, MostDimensions) : null;
    }

    /// <summary>It is 0 if the elements are pointers, which have no method table.</summary>
    public ulong ElementOf(ulong array) => TableOf(Pointer(array, ElementOrDictionariesPointer));

    /// <summary>The method table of an array's elements or, if they are pointers, of what they lead to after so many stars.</summary>
    public (ulong Table, int Stars) PointedToBy(ulong array)
    {
        const int MostStars = 32;
        (ulong handle, int stars) = (Pointer(array, ElementOrDictionariesPointer), 0);
        for (; IsPointer(handle) && stars < MostStars; stars++)
        {
            // A pointer's TypeDesc has one of these two words for its target, by the release.
            ulong[] words = [PointerAt(handle & ~Tag, 2), PointerAt(handle & ~Tag, 1)];
            handle = Array.Find(words, word => IsPointer(word) || dump.Heap.SizesOf(TableOf(word)).Base > 0);
        }

        return (TableOf(handle), stars);

        bool IsPointer(ulong word) => (word & Tag) == TypeDesc && KindOf(word) == ClrElementType.Pointer;
    }

    /// <summary>They start the last of its dictionaries, whose number comes before them. A generic parameter gives 0.</summary>
    public List<ulong> ArgumentsOf(ulong table, int count)
    {
        ulong dictionaries = Pointer(table, ElementOrDictionariesPointer);
        ulong own = count == 0 ? 0 : PointerAt(dictionaries, dump.Memory.Read<ushort>(dictionaries - sizeof(uint)) - 1);
        return [.. Enumerable.Range(0, count).Select(index => TableOf(PointerAt(own, index)))];
    }

    /// <summary>The <c>EEClass</c>, which the instantiations that share code have in common.</summary>
    public ulong ClassOf(ulong table) => Pointer(table, ClassPointer) is ulong pointer && (pointer & Tag) == 0 ? pointer : Pointer(Pointer(table, ClassPointer) & ~Tag, ClassPointer);

    public int VirtualCount(ulong table) => dump.Memory.Read<ushort>(table + VirtualCountOffset);

    public IEnumerable<ulong> InterfacesOf(ulong table) => Enumerable.Range(0, dump.Memory.Read<ushort>(table + InterfaceCountOffset))
        .Select(index => PointerAt(Pointer(table, InterfacesPointer), index));

    private ulong Pointer(ulong table, int index) => PointerAt(table + ParentOffset, index);

    private ulong PointerAt(ulong start, int index) => dump.Memory.ReadPointer(start + (ulong)(index * IntPtr.Size));

    /// <summary>On .NET Core 3.1 an array's handle is a <c>TypeDesc</c>, which has its kind and then its method table.</summary>
    private ulong TableOf(ulong typeHandle) =>
        (typeHandle & Tag) == 0 ? typeHandle : KindOf(typeHandle) is ClrElementType.SZArray or ClrElementType.Array ? PointerAt(typeHandle & ~Tag, 1) : 0;

    private ClrElementType KindOf(ulong typeDesc) => (ClrElementType)dump.Memory.Read<byte>(typeDesc & ~Tag);

    private MethodTable? Read(ulong address)
    {
        // The entry is made first, so that a damaged table that is its own parent ends the search.
        if (!known.TryAdd(address, null) || address == 0 || !dump.Dac.Types.GetTypeInfo(address, out TypeInfo info))
        {
            return known[address];
        }

        List<PlacedField> fields =
        [
            .. from field in FieldsOf(info)
               where field.Kind == FieldKind.Instance
               select new PlacedField(field.Offset, field.ElementType == ClrElementType.Struct ? field.MethodTable : 0),
        ];
        fieldCounts[address] = fieldCounts.GetValueOrDefault(info.ParentMethodTable) + fields.Count;
        bool isArray = RankOf(address) is not null;
        uint baseSize = dump.Heap.SizesOf(address).Base;
        uint? fieldBytes = isArray ? null : baseSize - BaseSizePadding(address);
        return known[address] = new MethodTable(address, null, null, baseSize, (uint)info.ComponentSize, fieldBytes, info.ParentMethodTable, isArray ? ElementOf(address) : 0, fields);
    }

    /// <summary>A class keeps in one byte how much of its base size is not fields. Where, the sizes of some primitives tell.</summary>
    private uint? BaseSizePadding(ulong table)
    {
        paddingOffset ??= FindBaseSizePadding();
        return paddingOffset >= 0 && dump.Memory.Read(ClassOf(table) + (ulong)paddingOffset, out byte padding) ? padding : null;
    }

    private int FindBaseSizePadding()
    {
        const int LongestClass = 128;
        (string Name, int Size)[] primitives = [("System.Byte", 1), ("System.Char", 2), ("System.Int32", 4), ("System.Double", 8)];
        List<(ulong Table, int Size)> samples = [.. primitives.Select(it => (dump.Modules.CoreMethodTable(it.Name), it.Size))];
        return Enumerable.Range(0, LongestClass).FirstOrDefault(offset => samples.All(it => Fits(it.Table, it.Size, offset)), -1);

        bool Fits(ulong table, int size, int offset) => dump.Memory.Read<byte>(ClassOf(table) + (ulong)offset) == dump.Heap.SizesOf(table).Base - size;
    }
}
