using System;
using System.Collections.Generic;
using System.Reflection;
using System.Reflection.Emit;

namespace ClrLayout.Probe;

/// <summary>Asks the runtime's own code generator, in one dynamic method, where fields are and how large structs are.</summary>
internal static unsafe class Addresses
{
    private delegate void Reader(IntPtr results, object instance, IntPtr start);

    /// <summary>Each field's offset from the first byte of field data, and then each struct's <c>sizeof</c>.</summary>
    /// <remarks>
    /// <c>ldflda</c> only adds, so one pinned object stands in for an instance of every type. That covers abstract
    /// classes and ref structs, and runs no constructor.
    /// </remarks>
    public static int[] Read(List<FieldInfo> fields, List<Type> structs)
    {
        DynamicMethod method = new("Read", null, [typeof(IntPtr), typeof(object), typeof(IntPtr)], typeof(Addresses).Module, skipVisibility: true);
        int count = fields.Count + structs.Count;
        ILGenerator il = method.GetILGenerator((count * 16) + 1);
        int slot = 0;
        foreach (FieldInfo field in fields)
        {
            EmitSlot(il, slot++);
            il.Emit(field.DeclaringType!.IsValueType ? OpCodes.Ldarg_2 : OpCodes.Ldarg_1);
            il.Emit(OpCodes.Ldflda, field);
            il.Emit(OpCodes.Conv_U);
            il.Emit(OpCodes.Stind_I);
        }

        foreach (Type type in structs)
        {
            EmitSlot(il, slot++);
            il.Emit(OpCodes.Sizeof, type);
            il.Emit(OpCodes.Conv_U);
            il.Emit(OpCodes.Stind_I);
        }

        il.Emit(OpCodes.Ret);

        StandIn instance = new();
        int[] answers = new int[count];
        fixed (IntPtr* results = new IntPtr[count + 1])
        fixed (byte* start = &instance.FirstByte)
        {
            ((Reader)method.CreateDelegate(typeof(Reader)))((IntPtr)results, instance, (IntPtr)start);
            for (int i = 0; i < count; i++)
            {
                answers[i] = (int)(i < fields.Count ? (byte*)results[i] - start : (long)results[i]);
            }
        }

        return answers;
    }

    private static void EmitSlot(ILGenerator il, int slot)
    {
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Ldc_I4, slot * IntPtr.Size);
        il.Emit(OpCodes.Add);
    }

    /// <summary>Any object, seen as its first byte of field data.</summary>
    internal sealed class StandIn
    {
        public byte FirstByte;
    }
}
