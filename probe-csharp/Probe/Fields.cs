using System;
using System.Reflection;

namespace ClrLayout.Probe;

/// <summary>A type's own fields, and the way up to those that it inherits.</summary>
internal static class Fields
{
    /// <summary>In metadata order, which reflection does not promise.</summary>
    public static FieldInfo[] Declared(Type type, BindingFlags storage = BindingFlags.Instance)
    {
        FieldInfo[] fields = type.GetFields(storage | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly);
        for (int i = 1; i < fields.Length; i++)
        {
            if (fields[i - 1].MetadataToken > fields[i].MetadataToken)
            {
                Array.Sort(fields, (left, right) => left.MetadataToken.CompareTo(right.MetadataToken));
                break;
            }
        }

        return fields;
    }

    /// <summary>The base class, unless it is one that has no fields to give.</summary>
    public static Type? Parent(Type type) => type.IsValueType || type.BaseType == typeof(object) ? null : type.BaseType;
}
