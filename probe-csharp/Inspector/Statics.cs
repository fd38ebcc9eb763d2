using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using ClrLayout.Host.Reading;
using Microsoft.Diagnostics.Runtime;
using Microsoft.Diagnostics.Runtime.AbstractDac;
using FieldAttributes = System.Reflection.FieldAttributes;

namespace ClrLayout.Inspector;

/// <summary>Finds where the values of a type's static fields are.</summary>
internal static class Statics
{
    /// <summary>Up to .NET 8, these flags of a method table say that its statics are not among those of its module.</summary>
    private const uint DynamicStatics = 6;

    public static IEnumerable<Static> Of(Dump dump, TypeInfo type)
    {
        if (dump.Modules.FileOf(type.ModuleAddress)?.Reader is not MetadataReader reader)
        {
            yield break;
        }

        foreach (FieldInfo field in dump.MethodTables.FieldsOf(type).Where(field => field.Kind is FieldKind.Static or FieldKind.ThreadStatic))
        {
            FieldDefinition definition = reader.GetFieldDefinition(MetadataTokens.FieldDefinitionHandle(field.Token));
            string? obstacle = definition.Attributes.HasFlag(FieldAttributes.HasFieldRVA) ? "it is data in the assembly"
                : IsHidden(dump, type, field, reader) ? "the debugging library finds it only from .NET 9"
                : null;
            Static missing = new(reader.GetString(definition.Name), Thread: null, Address: 0, MethodTable: 0, obstacle ?? "not initialized");
            IEnumerable<Static?> values = obstacle is null ? Places(dump, type, field).Select(place => Open(dump, field, missing with { Thread = place.Thread, Missing = null }, place.Address)) : [];
            foreach (Static value in values.OfType<Static>().DefaultIfEmpty(missing))
            {
                yield return value;
            }
        }
    }

    private static bool IsHidden(Dump dump, TypeInfo type, FieldInfo field, MetadataReader module) =>
        dump.Release <= 8
        && ((dump.Memory.Read<uint>(type.MethodTable) & DynamicStatics) != 0 || (field.Kind == FieldKind.ThreadStatic && !HasThreadStaticReference(module)));

    /// <summary>Without one, a thread has no array for the module's references, and asking about its statics kills the library.</summary>
    private static bool HasThreadStaticReference(MetadataReader module) => module.FieldDefinitions.Select(module.GetFieldDefinition).Any(field =>
        field.Attributes.HasFlag(FieldAttributes.Static)
        && Attributes.Has(module, field.GetCustomAttributes(), "System", "ThreadStaticAttribute")
        && module.GetTypeDefinition(field.GetDeclaringType()).GetGenericParameters().Count == 0
        && IsReference(module.GetBlobBytes(field.Signature)));

    private static bool IsReference(byte[] fieldSignature) => (ClrElementType)fieldSignature[1] switch
    {
        ClrElementType.GenericInstantiation => (ClrElementType)fieldSignature[2] == ClrElementType.Class,
        ClrElementType element => element is ClrElementType.Class or ClrElementType.String or ClrElementType.Object or ClrElementType.SZArray,
    };

    private static IEnumerable<(int? Thread, ulong Address)> Places(Dump dump, TypeInfo type, FieldInfo field)
    {
        // ClrMD would look for a function pointer among the references.
        field.ElementType = field.ElementType == ClrElementType.FunctionPointer ? ClrElementType.NativeInt : field.ElementType;
        ClrModuleInfo module = dump.Dac.Modules.GetModuleInfo(type.ModuleAddress);
        IAbstractTypeHelpers types = dump.Dac.Types;
        return field.Kind == FieldKind.ThreadStatic
            ? dump.Runtime.Threads.Where(thread => thread.IsAlive).Select(thread => ((int?)thread.ManagedThreadId, types.GetThreadStaticFieldAddress(thread.Address, module, type, field)))
            : [(null, types.GetStaticFieldAddress(new AppDomainInfo { Address = dump.Runtime.AppDomains[0].Address }, module, type, field))];
    }

    /// <summary>A static that is a struct lies in a box.</summary>
    private static Static? Open(Dump dump, FieldInfo field, Static value, ulong address)
    {
        if (field.ElementType != ClrElementType.Struct)
        {
            return dump.Memory.Read(address, out byte _) ? value with { Address = address } : null;
        }

        return dump.Heap.At(dump.Memory.ReadPointer(address)) is Allocation box ? value with { Address = box.Address + (ulong)IntPtr.Size, MethodTable = box.MethodTable } : null;
    }
}
