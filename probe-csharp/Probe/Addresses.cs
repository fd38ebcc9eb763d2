using System;
using System.Collections.Generic;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.InteropServices;

namespace ClrLayout.Probe;

/// <summary>Asks the runtime's own code generator, in one dynamic method, where fields are and how large structs are.</summary>
internal static unsafe class Addresses
{
    // The slots that come before the answers: where field data starts, for a struct and for a class.
    private const int StructStart = 0;
    private const int ClassStart = 1;
    private const int FirstAnswer = 2;

    /// <summary>CoreCLR's JIT does not optimise a method with more locals than this, and so takes a third less time.</summary>
    private const int MostLocalsToOptimise = 2000;

    /// <summary>With fewer, that many locals would cost more than they save.</summary>
    private const int ManyFields = 200;

    /// <summary>Each field's offset from the first byte of field data, and then each struct's <c>sizeof</c>.</summary>
    /// <remarks>
    /// <c>ldflda</c> only adds, so the address of one local stands in for an instance of every type. That covers abstract
    /// classes and ref structs, runs no constructor, and spares the JIT a null check, which is a third of its work.
    /// </remarks>
    public static int[] Read(List<FieldInfo> fields, List<Type> structs)
    {
        IntPtr[] results = new IntPtr[FirstAnswer + fields.Count + structs.Count];
        fixed (IntPtr* pinned = results)
        {
            Compile(fields, structs, pinned)();
        }

        int[] answers = new int[fields.Count + structs.Count];
        for (int i = 0; i < answers.Length; i++)
        {
            long start = i < fields.Count ? (long)results[fields[i].DeclaringType!.IsValueType ? StructStart : ClassStart] : 0;
            answers[i] = (int)((long)results[FirstAnswer + i] - start);
        }

        return answers;
    }

    private static Action Compile(List<FieldInfo> fields, List<Type> structs, IntPtr* results)
    {
        DynamicMethod method = new("Read", null, [], typeof(Addresses).Module, skipVisibility: true);
        ILGenerator il = method.GetILGenerator((FirstAnswer + fields.Count + structs.Count + 1) * 20);
        LocalBuilder instance = il.DeclareLocal(typeof(Anchor));
#if NETCOREAPP && !BROWSER
        for (int i = 0; fields.Count >= ManyFields && i < MostLocalsToOptimise; i++)
        {
            il.DeclareLocal(typeof(int));
        }
#elif !NETCOREAPP
        // For a field of a MarshalByRefObject, Mono first looks whether the instance is a proxy. It gets a string's vtable to look at.
        il.Emit(OpCodes.Ldloca_S, instance);
        il.Emit(OpCodes.Ldstr, "");
        il.Emit(OpCodes.Ldind_I);
        il.Emit(OpCodes.Stind_I);
#endif
        int slot = 0;
        StoreAddress(null);
        StoreAddress(typeof(StandIn).GetField(nameof(StandIn.FirstByte)));
        fields.ForEach(StoreAddress);
        foreach (Type type in structs)
        {
            LoadNextSlot();
            il.Emit(OpCodes.Sizeof, type);
            Store();
        }

        il.Emit(OpCodes.Ret);
        return (Action)method.CreateDelegate(typeof(Action));

        void StoreAddress(FieldInfo? field)
        {
            LoadNextSlot();
            il.Emit(OpCodes.Ldloca_S, instance);
            if (field is not null)
            {
                il.Emit(OpCodes.Ldflda, field);
            }

            Store();
        }

        void LoadNextSlot()
        {
            il.Emit(OpCodes.Ldc_I8, (long)(results + slot++));
            il.Emit(OpCodes.Conv_U);
        }

        void Store()
        {
            il.Emit(OpCodes.Conv_U);
            il.Emit(OpCodes.Stind_I);
        }
    }

    /// <summary>No field has this type and no register fits it. Up to .NET 6 the JIT would take such a field for the local.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 256)]
    private struct Anchor;

    /// <summary>Any object, seen as its first byte of field data.</summary>
    internal sealed class StandIn
    {
#pragma warning disable CS0649 // only its address is used
        public byte FirstByte;
#pragma warning restore CS0649
    }
}
