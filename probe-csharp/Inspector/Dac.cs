using System;
using System.Collections.Generic;
using System.Reflection;
using System.Runtime.InteropServices;
using Microsoft.Diagnostics.Runtime;
using Microsoft.Diagnostics.Runtime.AbstractDac;
using Microsoft.Diagnostics.Runtime.Utilities;
using TypeInfo = Microsoft.Diagnostics.Runtime.AbstractDac.TypeInfo;

namespace ClrLayout.Inspector;

/// <summary>
/// The runtime's debugging library, for what ClrMD does not pass on: it rewrites the names of types, and
/// drops the empty slots of a method table. Methods are called by their positions in <c>ISOSDacInterface</c>.
/// </summary>
internal sealed unsafe class Dac
{
    private const int GetMethodDescData = 20;
    private const int GetMethodDescName = 22;
    private const int GetCodeHeaderData = 26;
    private const int GetMethodTableName = 36;
    private const int GetMethodTableSlot = 38;

    /// <summary>From .NET 9 a slot stays empty until it is needed, so <c>ISOSDacInterface15</c> lists the methods.</summary>
    private static readonly Guid SlotListing = new("7ed81261-52a9-4a23-a358-c3313dea30a8");

    private readonly IntPtr sos;

    public Dac(ClrRuntime runtime)
    {
        const BindingFlags Private = BindingFlags.Instance | BindingFlags.NonPublic;
        IServiceProvider services = (IServiceProvider)typeof(ClrRuntime).GetField("_services", Private)!.GetValue(runtime)!;
        object wrapper = services.GetType().GetField("_sos", Private)!.GetValue(services)!;
        sos = (IntPtr)typeof(CallableCOMWrapper).GetProperty("Self", Private)!.GetValue(wrapper)!;
        Types = (IAbstractTypeHelpers)services.GetService(typeof(IAbstractTypeHelpers))!;
        Modules = (IAbstractModuleHelpers)services.GetService(typeof(IAbstractModuleHelpers))!;
    }

    /// <summary>What the library says of types, without ClrMD's guesses.</summary>
    public IAbstractTypeHelpers Types { get; }

    public IAbstractModuleHelpers Modules { get; }

    public string? TypeName(ulong methodTable) => Name(GetMethodTableName, methodTable);

    public string? MethodName(ulong methodDesc) => Name(GetMethodDescName, methodDesc);

    public List<SlotData> Slots(TypeInfo type) =>
        Marshal.QueryInterface(sos, in SlotListing, out IntPtr listing) == 0 ? ListedSlots(listing, type.MethodTable) : SlotsByEntry(type);

    private static void* Method(IntPtr instance, int position) => (*(void***)instance)[position];

    private static List<SlotData> ListedSlots(IntPtr listing, ulong methodTable)
    {
        const int GetMethodTableSlotEnumerator = 3;
        const int Next = 6;
        List<SlotData> slots = [];
        IntPtr enumerator;
        if (((delegate* unmanaged<IntPtr, ulong, IntPtr*, int>)Method(listing, GetMethodTableSlotEnumerator))(listing, methodTable, &enumerator) >= 0)
        {
            SlotData slot;
            uint fetched;
            while (((delegate* unmanaged<IntPtr, uint, SlotData*, uint*, int>)Method(enumerator, Next))(enumerator, 1, &slot, &fetched) >= 0 && fetched == 1)
            {
                slots.Add(slot);
            }

            Marshal.Release(enumerator);
        }

        Marshal.Release(listing);
        return slots;
    }

    private List<SlotData> SlotsByEntry(TypeInfo type)
    {
        // The words of DacpCodeHeaderData and DacpMethodDescData that we need, and room for either.
        const int MethodDescWord = 2;
        const int OwnerWord = 5;
        ulong* words = stackalloc ulong[64];
        List<SlotData> slots = [];
        for (uint number = 0; number < type.MethodCount; number++)
        {
            SlotData slot = new() { Number = number };
            if (((delegate* unmanaged<IntPtr, ulong, uint, ulong*, int>)Method(sos, GetMethodTableSlot))(sos, type.MethodTable, number, &slot.Entry) >= 0
                && ((delegate* unmanaged<IntPtr, ulong, ulong*, int>)Method(sos, GetCodeHeaderData))(sos, slot.Entry, words) >= 0)
            {
                slot.MethodDesc = words[MethodDescWord];
                int result = ((delegate* unmanaged<IntPtr, ulong, ulong, ulong*, uint, void*, uint*, int>)Method(sos, GetMethodDescData))(sos, slot.MethodDesc, 0, words, 0, null, null);
                slot.Owner = result >= 0 ? words[OwnerWord] : 0;
            }

            slots.Add(slot);
        }

        return slots;
    }

    private string? Name(int position, ulong address)
    {
        delegate* unmanaged<IntPtr, ulong, uint, char*, uint*, int> getName = (delegate* unmanaged<IntPtr, ulong, uint, char*, uint*, int>)Method(sos, position);
        uint length = 0;
        if (address == 0 || getName(sos, address, 0, null, &length) < 0 || length == 0)
        {
            return null;
        }

        fixed (char* name = new char[length + 1])
        {
            return getName(sos, address, length, name, &length) < 0 ? null : new string(name);
        }
    }

    /// <summary><c>SOSMethodData</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct SlotData
    {
        public ulong MethodDesc;
        public ulong Entry;
        public ulong Owner;
        public ulong Module;
        public uint Token;
        public uint Number;
    }
}
