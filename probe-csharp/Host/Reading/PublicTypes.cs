using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;

namespace ClrLayout.Host.Reading;

/// <summary>The framework's structs that C# can use for a field, and its classes that C# can derive from.</summary>
internal static class PublicTypes
{
    private static readonly string[] ReservedByTheCompiler =
    [
        "System.Array", "System.Delegate", "System.Enum", "System.MulticastDelegate", "System.Object", "System.ValueType",
        "System.ArgIterator", "System.RuntimeArgumentHandle", "System.TypedReference", "System.Void",
    ];

    public static List<string> Names(ImportRequest request)
    {
        using AssemblySet assemblies = new([], request.Target.Framework, []);
        SortedSet<string> names = new(StringComparer.Ordinal);

        foreach (AssemblyFile file in assemblies.All().Where(IsPartOfTheApi))
        {
            foreach (string name in file.Types.Keys.Except(ReservedByTheCompiler))
            {
                if (assemblies.Resolve(file.Name, name, out _) is DefinedType type && IsOpenToUse(type) && IsVisible(type))
                {
                    names.Add(name);
                }
            }
        }

        return [.. names];
    }

    /// <summary>A private assembly's types count only where another forwards to them. Mono keeps its tools in the same folder.</summary>
    private static bool IsPartOfTheApi(AssemblyFile file) =>
        file.Name.Split('.')[0] is "System" or "Microsoft" or "mscorlib" && !file.Name.StartsWith("System.Private.", StringComparison.Ordinal);

    private static bool IsOpenToUse(DefinedType type)
    {
        bool isStruct = DeclarationReader.BaseName(type) == "System.ValueType";
        return isStruct || (type.Definition.Attributes & (TypeAttributes.Sealed | TypeAttributes.Interface)) == 0;
    }

    /// <summary>C# reports an error for some obsolete types, and for all experimental ones.</summary>
    private static bool IsVisible(DefinedType type)
    {
        CustomAttributeHandleCollection attributes = type.Definition.GetCustomAttributes();
        bool isRefStruct = type.File.FindAttribute(attributes, "IsByRefLikeAttribute") is not null;

        // Every ref struct is marked obsolete, to keep older compilers from using it.
        if ((Attributes.Has(type.File.Reader, attributes, "System", "ObsoleteAttribute") && !isRefStruct)
            || Attributes.Has(type.File.Reader, attributes, "System.Diagnostics.CodeAnalysis", "ExperimentalAttribute"))
        {
            return false;
        }

        return (type.Definition.Attributes & TypeAttributes.VisibilityMask) switch
        {
            TypeAttributes.Public => true,
            TypeAttributes.NestedPublic => IsVisible(new DefinedType(type.File, type.Definition.GetDeclaringType())),
            _ => false,
        };
    }
}
