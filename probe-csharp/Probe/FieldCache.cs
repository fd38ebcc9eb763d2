using System;
using System.Collections.Generic;
using System.Reflection;

namespace ClrLayout.Probe;

/// <summary>Remembers <see cref="Fields.Declared"/> for a batch, since reflection is slow to list fields even a second time.</summary>
internal sealed class FieldCache
{
    private readonly Dictionary<Type, FieldInfo[]> known = [];

    public FieldInfo[] Declared(Type type)
    {
        if (!known.TryGetValue(type, out FieldInfo[]? fields))
        {
            known[type] = fields = Fields.Declared(type);
        }

        return fields;
    }
}
