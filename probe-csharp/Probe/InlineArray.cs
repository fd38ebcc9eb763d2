#if NETCOREAPP
using System;
using System.Linq;
using System.Reflection;

namespace ClrLayout.Probe;

/// <summary>A struct that declares one element, and has room for more.</summary>
internal static class InlineArray
{
    /// <summary>1 for any other type.</summary>
    public static int LengthOf(Type type)
    {
        // An older runtime ignores the attribute, and throws as it looks for its class.
        if (Environment.Version.Major < 8 || !type.IsValueType || Fields.Declared(type).Length != 1)
        {
            return 1;
        }

        CustomAttributeData? attribute = type.CustomAttributes.FirstOrDefault(it => it.AttributeType.Name == "InlineArrayAttribute");
        return attribute?.ConstructorArguments[0].Value as int? ?? 1;
    }
}
#endif
