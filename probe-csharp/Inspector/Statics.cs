using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using ClrLayout.Host.Reading;
using Microsoft.Diagnostics.Runtime;

namespace ClrLayout.Inspector;

/// <summary>Finds where the values of a type's static fields are.</summary>
internal static class Statics
{
    /// <summary>Up to .NET 8, these flags of a method table say that its statics are not among those of its module.</summary>
    private const uint DynamicStatics = 6;

    public static IEnumerable<Static> Of(Dump dump, ClrType type)
    {
        foreach (ClrField field in type.StaticFields.Concat<ClrField>(type.ThreadStaticFields).OrderBy(field => field.Token))
        {
            string? obstacle = Obstacle(dump, type, field);
            List<Static> values = obstacle is null ? [.. Places(dump, field).Select(place => Open(dump, field, place.Thread, place.Address)).OfType<Static>()] : [];
            foreach (Static value in values.DefaultIfEmpty(new Static(field.Name ?? "", Thread: null, Address: 0, MethodTable: 0, obstacle ?? "not initialized")))
            {
                yield return value;
            }
        }
    }

    private static string? Obstacle(Dump dump, ClrType type, ClrField field)
    {
        if (field.Attributes.HasFlag(FieldAttributes.HasFieldRVA))
        {
            return "it is data in the assembly";
        }

        bool isHidden = dump.Release <= 8
            && ((dump.Memory.Read<uint>(type.MethodTable) & DynamicStatics) != 0 || (field is ClrThreadStaticField && !HasThreadStaticReference(dump, type.Module)));
        return isHidden ? "the debugging library finds it only from .NET 9" : null;
    }

    /// <summary>Without one, a thread has no array for the module's references, and asking about its statics kills the library.</summary>
    private static bool HasThreadStaticReference(Dump dump, ClrModule module)
    {
        if (dump.Modules.FileOf(module.Address)?.Reader is not MetadataReader reader)
        {
            return false;
        }

        return reader.FieldDefinitions.Select(reader.GetFieldDefinition).Any(field =>
            field.Attributes.HasFlag(FieldAttributes.Static)
            && Attributes.Has(reader, field.GetCustomAttributes(), "System", "ThreadStaticAttribute")
            && reader.GetTypeDefinition(field.GetDeclaringType()).GetGenericParameters().Count == 0
            && IsReference(reader.GetBlobBytes(field.Signature)));
    }

    private static bool IsReference(byte[] fieldSignature) => (ClrElementType)fieldSignature[1] switch
    {
        ClrElementType.GenericInstantiation => (ClrElementType)fieldSignature[2] == ClrElementType.Class,
        ClrElementType element => element is ClrElementType.Class or ClrElementType.String or ClrElementType.Object or ClrElementType.SZArray,
    };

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
