using System;
using System.Collections.Generic;
using System.Reflection;
using System.Text;

namespace ClrLayout.Probe;

/// <summary>The layouts in memory of many types, measured together because a dynamic method is dear.</summary>
internal sealed class ManagedLayouts
{
    private readonly Dictionary<Type, Level> levels;
    private readonly FieldCache cache = new();
    private readonly List<FieldInfo> fields = [];
    private readonly List<Type> structs = [];
    private readonly int[]? answers;
    private readonly Exception? failure;
#if NETCOREAPP
    private readonly GcMaps.GcMapCheck? gcMaps;
#endif

    public ManagedLayouts(List<Subject> subjects)
    {
        levels = new Dictionary<Type, Level>(subjects.Count * 2);
#if NETCOREAPP
        gcMaps = Identity.IsMono ? null : new(cache);
#endif
        try
        {
            foreach (Subject subject in subjects)
            {
                if (subject.Failure is null && !subject.Type.IsArray)
                {
                    Plan(subject);
                }
            }

            answers = Identity.IsMono ? Addresses.Read(fields, structs) : ReadOnCoreClr();
        }
        catch (Exception error) when (subjects.Count > 1 && error is not OutOfMemoryException)
        {
            // One type spoiled the method: Write measures each on its own.
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            failure = error;
        }
    }

    public void Write(StringBuilder json, Subject subject)
    {
        WriteLayout(json, subject);
#if NETCOREAPP
        gcMaps?.Write(json, subject.Type);
#endif
        json.Append("}}");
    }

    private void WriteLayout(StringBuilder json, Subject subject)
    {
        if (subject.Type.IsArray)
        {
            ArrayLayout.Write(json, subject.Type);
        }
        else if (failure is not null)
        {
            throw failure;
        }
        else if (answers is null)
        {
            new ManagedLayouts([subject]).WriteLayout(json, subject);
        }
        else
        {
            Level level = levels[subject.Type];
            int size = subject.Type.IsValueType ? answers[fields.Count + level.Struct] : ClassSize.Of(subject.Type);
            json.Append("{\"layout\":{\"size\":").Append((uint)size);
            if (subject.Companion is Type holder)
            {
                json.Append(",\"alignment\":").Append(CheckedOffset(levels[holder].FirstField, answers));
            }

            WriteOffsets(json.Append(",\"offsets\":["), level, answers);
            json.Append(']');
        }
    }

    /// <summary>The JIT loads a field's type to take its address, which laying out a reference or a pointer did not need.</summary>
    private static bool IsAddressable(FieldInfo field)
    {
        try
        {
            if (Environment.Version.Major < 7 && (IsVectorWithLongName(field.FieldType) || IsVectorWithLongName(field.DeclaringType!)))
            {
                return false;
            }

            return FieldDescriptor.HoldsValue(field) || field.FieldType is not null;
        }
        catch (Exception)
        {
            // Even a lack of memory is a refusal here: that is what the loader throws for a size beyond 4 GiB.
            return false;
        }
    }

    /// <summary>Up to .NET 6 the JIT recognises a vector by its name, and throws if that does not fit in 256 characters.</summary>
    private static bool IsVectorWithLongName(Type type) => type.IsGenericType && type.Namespace == "System.Numerics" && type.ToString().Length > 200;

    /// <summary>Up to .NET 6 this is the runtime's own stand-in for a ref field, and the JIT dies on the field within it.</summary>
    private static bool IsByReference(Type type) => Environment.Version.Major < 7 && type.FullName?.StartsWith("System.ByReference`1", StringComparison.Ordinal) == true;

    /// <summary>For a field whose address cannot be taken, the descriptor alone has the offset.</summary>
    private int[] ReadOnCoreClr()
    {
        List<bool> addressable = fields.ConvertAll(IsAddressable);
        foreach (Type type in structs.FindAll(type => type.IsGenericType && IsByReference(type)))
        {
            addressable[levels[type].FirstField] = false;
        }

        int next = 0;
        int[] read = Addresses.Read(fields.FindAll(_ => addressable[next++]), structs);
        int[] offsets = new int[fields.Count + structs.Count];
        for (int i = next = 0; i < offsets.Length; i++)
        {
            offsets[i] = i >= fields.Count || addressable[i] ? read[next++] : FieldDescriptor.OffsetOf(fields[i]);
        }

        return offsets;
    }

    private void Plan(Subject subject)
    {
        Plan(subject.Type);
        if (subject.Companion is Type holder)
        {
            levels[holder] = new Level(null, fields.Count, 1, 0);
            fields.Add(Fields.Declared(holder)[1]);
        }
    }

    private Level Plan(Type type)
    {
        if (levels.TryGetValue(type, out Level? level))
        {
            return level;
        }

        Level? parent = Fields.Parent(type) is Type baseType ? Plan(baseType) : null;
        FieldInfo[] declared = cache.Declared(type);
        levels[type] = level = new Level(parent, fields.Count, declared.Length, structs.Count);
        fields.AddRange(declared);
        if (type.IsValueType)
        {
            structs.Add(type);
        }

        return level;
    }

    private void WriteOffsets(StringBuilder json, Level level, int[] offsets)
    {
        if (level.Parent is not null)
        {
            WriteOffsets(json, level.Parent, offsets);
        }

        for (int i = level.FirstField; i < level.FirstField + level.FieldCount; i++)
        {
            json.Separate().Append(CheckedOffset(i, offsets));
        }
    }

    private int CheckedOffset(int field, int[] offsets)
    {
        if (!Identity.IsMono)
        {
            FieldDescriptor.Confirm(fields[field], offsets[field]);
        }

        return offsets[field];
    }

    /// <summary>Where the answers are for one type of an inheritance chain.</summary>
    private sealed class Level(Level? parent, int firstField, int fieldCount, int structIndex)
    {
        public Level? Parent { get; } = parent;

        public int FirstField { get; } = firstField;

        public int FieldCount { get; } = fieldCount;

        public int Struct { get; } = structIndex;
    }
}
