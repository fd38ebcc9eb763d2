using System.Collections.Generic;
using System.Linq;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using ClrLayout.Host.Writing;

namespace ClrLayout.Host.Precompiling;

/// <summary>The IL of one measuring method.</summary>
/// <remarks>
/// The answers are <c>int</c>s: how many offsets there are, a size, and then the offsets. <c>Probe/Answers.cs</c> reads them.
/// The method returns an array if it was to make one, the probe's reply if it was to make a call, and otherwise null.
/// </remarks>
internal sealed class MethodBody(InstructionEncoder il, AssemblyWriter assembly, FieldTokens fields)
{
    private const int CountSlot = 0;
    private const int SizeSlot = 1;
    private const int FirstOffsetSlot = 2;

    /// <summary>The length of the last dimension, which the probe looks for.</summary>
    private const int ArrayLength = 3;

    private int offsets;

    public void StoreSizeOf(string type)
    {
        LoadSlot(SizeSlot);
        Emit(ILOpCode.Sizeof, assembly.Signatures.Handle(type));
        Store();
    }

    /// <summary>The layout in memory. Only under NativeAOT does the code give the size of an object.</summary>
    public void StoreLayout(Subject subject, Callees? callees)
    {
        if (subject.IsValueType)
        {
            StoreSizeOf(subject.Type);
        }
        else if (callees is not null)
        {
            LoadSlot(SizeSlot);
            LoadTypeHandle(subject.Type);
            il.Call(callees.InstanceSize);
            Store();
        }

        StoreOffsets(subject.Levels.SelectMany(fields.Of).Select(field => field.Handle), inObject: !subject.IsValueType);
    }

    /// <summary><c>ldflda</c> only adds, so any address stands in for an instance.</summary>
    public void StoreOffsets(IEnumerable<EntityHandle> tokens, bool inObject)
    {
        foreach (EntityHandle field in tokens)
        {
            LoadSlot(FirstOffsetSlot + offsets++);
            il.LoadArgument(0);
            Emit(ILOpCode.Ldflda, field);
            il.OpCode(ILOpCode.Conv_u);
            il.LoadArgument(0);
            il.OpCode(ILOpCode.Sub);
            il.OpCode(ILOpCode.Conv_i4);
            if (inObject)
            {
                // Field data starts after the method table pointer.
                Emit(ILOpCode.Sizeof, assembly.References.Core("System.IntPtr"));
                il.OpCode(ILOpCode.Sub);
            }

            Store();
        }
    }

    /// <summary>ilc makes marshalling data only for the types that it sees being passed to these two methods.</summary>
    public void StoreMarshalledLayout(Subject subject, Callees callees)
    {
        LoadSlot(SizeSlot);
        LoadType(subject.Type, callees);
        il.Call(callees.MarshalSizeOf);
        Store();

        // The type's own fields are asked for first, since a call needs those even if the method throws for a base class.
        int first = offsets = subject.Levels.Sum(level => fields.Of(level).Count);
        foreach (string level in Enumerable.Reverse(subject.Levels))
        {
            first -= fields.Of(level).Count;
            foreach ((int index, FieldToken field) in fields.Of(level).Index())
            {
                LoadSlot(FirstOffsetSlot + first + index);
                LoadType(level, callees);
                LoadString(field.Name);
                il.Call(callees.MarshalOffsetOf);
                il.OpCode(ILOpCode.Conv_i4);
                Store();
            }
        }
    }

    /// <summary>The count shows that the method has answered.</summary>
    public void StoreCount()
    {
        LoadSlot(CountSlot);
        il.LoadConstantI4(offsets);
        Store();
    }

    /// <summary>Stores the count, and loads null as the method's result.</summary>
    public void End()
    {
        StoreCount();
        il.OpCode(ILOpCode.Ldnull);
    }

    /// <summary>Loads a new array as the method's result.</summary>
    public void EndWithArray(string type, ArrayOf shape, Callees callees)
    {
        for (int dimension = 1; dimension <= shape.Rank; dimension++)
        {
            il.LoadConstantI4(dimension == shape.Rank ? ArrayLength : 1);
        }

        if (shape.Rank == 1)
        {
            Emit(ILOpCode.Newarr, assembly.Signatures.Handle(shape.Element));
        }
        else
        {
            Emit(ILOpCode.Newobj, callees.ArrayConstructor(type, shape.Rank));
        }
    }

    public void LoadMethod(EntityHandle method) => Emit(ILOpCode.Ldftn, method);

    public void LoadString(string text) => il.LoadString(assembly.Metadata.GetOrAddUserString(text));

    public void LoadTypeHandle(string type) => Emit(ILOpCode.Ldtoken, assembly.Signatures.Handle(type));

    public void Call(MemberReferenceHandle method) => il.Call(method);

    private void LoadType(string type, Callees callees)
    {
        LoadTypeHandle(type);
        il.Call(callees.GetTypeFromHandle);
    }

    private void LoadSlot(int slot)
    {
        il.LoadArgument(1);
        il.LoadConstantI4(slot * sizeof(int));
        il.OpCode(ILOpCode.Add);
    }

    private void Store() => il.OpCode(ILOpCode.Stind_i4);

    private void Emit(ILOpCode code, EntityHandle token)
    {
        il.OpCode(code);
        il.Token(token);
    }
}
