#if NETCOREAPP
using System;
using System.Collections.Generic;
using System.Reflection;

namespace ClrLayout.Probe.GcMaps;

/// <summary>Where the reference fields of types are, at any depth. It asks their field descriptors, and never a GCDesc.</summary>
internal sealed class References(FieldCache cache)
{
    private readonly Dictionary<Type, List<Run>> known = [];

    /// <summary>The runs have been joined, and are not to be changed.</summary>
    public List<Run> In(Type type)
    {
        if (!known.TryGetValue(type, out List<Run>? runs))
        {
            known[type] = runs = Find(type);
        }

        return runs;
    }

    /// <summary>Those of so many elements, counted from the first.</summary>
    public List<Run> InElements(Type element, int length, int stride)
    {
        if (element.IsValueType)
        {
            return Repeat(In(element), length, stride);
        }

        // A pointer is no object.
        return typeof(object).IsAssignableFrom(element) ? Repeat([new Run(0, IntPtr.Size)], length, stride) : [];
    }

    private static List<Run> Repeat(List<Run> element, int length, int stride)
    {
        if (element is [{ Start: 0 } only] && only.End == stride)
        {
            return [new Run(0, (long)length * stride)];
        }

        List<Run> runs = new(element.Count * length);
        for (long i = 0; i < length; i++)
        {
            AddAt(runs, element, i * stride);
        }

        Run.Join(runs);
        return runs;
    }

    private static void AddAt(List<Run> runs, List<Run> inner, long offset)
    {
        foreach (Run run in inner)
        {
            runs.Add(run.MovedBy(offset));
        }
    }

    /// <summary>How many elements an inline array has, as far as the instance goes. Any other struct has 1.</summary>
    private static int Length(Type type, int stride)
    {
        int room = (int)((uint)ClassSize.OfFields(type) / (uint)Math.Max(stride, IntPtr.Size));
        try
        {
            return room > 1 ? Math.Min(room, InlineArray.LengthOf(type)) : 1;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // One attribute whose assembly is missing hides them all. An inline array cannot have explicit layout.
            return type.IsExplicitLayout ? 1 : room;
        }
    }

    private List<Run> Find(Type type)
    {
        // Not Fields.Parent, since the collector also follows the fields of a base class that the runtime has added.
        List<Run> runs = !type.IsValueType && type.BaseType is Type parent ? [.. In(parent)] : [];
        FieldInfo[] fields = cache.Declared(type);
        foreach (FieldInfo field in fields)
        {
            int offset = FieldDescriptor.OffsetOf(field);
            if (FieldDescriptor.IsReference(field))
            {
                runs.Add(new Run(offset, offset + IntPtr.Size));
            }
            else if (FieldDescriptor.IsStruct(field))
            {
                AddAt(runs, In(field.FieldType), offset);
            }
        }

        Run.Join(runs);
        if (runs.Count == 0 || fields.Length > 1 || !type.IsValueType)
        {
            return runs;
        }

        int stride = FieldDescriptor.IsStruct(fields[0]) ? ClassSize.OfFields(fields[0].FieldType) : IntPtr.Size;
        return Length(type, stride) is > 1 and int length ? Repeat(runs, length, stride) : runs;
    }
}
#endif
