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

    /// <summary>The base class, unless it is one that has no fields to give, or that the type does not declare.</summary>
    public static Type? Parent(Type type) =>
        type.IsValueType || type.BaseType == typeof(object) || HasImplicitBase(type) ? null : type.BaseType;

    /// <summary>A runtime with COM puts a class of its own between <c>object</c> and a <c>ComImport</c> class.</summary>
    private static bool HasImplicitBase(Type type) =>
        type.IsImport && type.BaseType is { FullName: "System.__ComObject" } root && root.Assembly == typeof(object).Assembly;
}
