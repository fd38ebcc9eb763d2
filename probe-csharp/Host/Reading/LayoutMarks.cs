using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using System.Text;

namespace ClrLayout.Host.Reading;

/// <summary>The attributes and enum values of a framework with which a declaration can ask for a layout.</summary>
internal static class LayoutMarks
{
    private const AttributeTargets Declarations = AttributeTargets.Class | AttributeTargets.Struct | AttributeTargets.Field;

    private static readonly string[] WordsOfLayout = ["Layout", "Align", "Offset", "Packed", "InlineArray"];

    /// <summary>Their values are written into a type's own metadata.</summary>
    private static readonly string[] EnumsOfMetadata =
    [
        "System.Reflection.TypeAttributes", "System.Reflection.FieldAttributes", "System.Reflection.GenericParameterAttributes",
        "System.Runtime.InteropServices.UnmanagedType", "System.Runtime.InteropServices.CharSet",
    ];

    public static List<string> Names(string framework)
    {
        using AssemblyFile core = AssemblyFile.Open(Path.Combine(framework, "System.Private.CoreLib.dll"));
        byte[] runtime = Directory.GetFiles(framework, "*coreclr.*").Select(File.ReadAllBytes).MaxBy(bytes => bytes.Length) ?? [];
        List<string> names = [];
        foreach ((string name, EntityHandle handle) in core.Types.Where(type => type.Value.Kind == HandleKind.TypeDefinition))
        {
            DefinedType type = new(core, (TypeDefinitionHandle)handle);
            if ((type.Definition.Attributes & TypeAttributes.VisibilityMask) != TypeAttributes.Public)
            {
                continue;
            }

            bool isOfLayout = name.StartsWith("System.Runtime.", StringComparison.Ordinal) && WordsOfLayout.Any(name.Contains);
            if (DeclarationReader.BaseName(type) == "System.Enum" && (isOfLayout || EnumsOfMetadata.Contains(name)))
            {
                names.AddRange(Values(type).Select(value => $"{name}.{value}"));
            }

            // The runtime looks an attribute up by its name, so any that it acts on is spelled out in its library.
            if (IsForDeclarations(type, name) && (isOfLayout || runtime.AsSpan().IndexOf(Encoding.UTF8.GetBytes(name)) >= 0))
            {
                names.Add(name);
            }
        }

        return names;
    }

    private static IEnumerable<string> Values(DefinedType type) => type.Definition.GetFields().Select(type.File.Reader.GetFieldDefinition)
        .Where(field => field.Attributes.HasFlag(FieldAttributes.Literal)).Select(field => type.File.Reader.GetString(field.Name));

    /// <summary>Of the attributes for a whole assembly, only those about marshalling bear on its types.</summary>
    private static bool IsForDeclarations(DefinedType type, string name) =>
        Attributes.Find(type.File.Reader, type.Definition.GetCustomAttributes(), "System", "AttributeUsageAttribute") is BlobReader usage
        && ((AttributeTargets)usage.ReadInt32() & (name.Contains("Marshal") ? Declarations | AttributeTargets.Assembly : Declarations)) != 0;
}
