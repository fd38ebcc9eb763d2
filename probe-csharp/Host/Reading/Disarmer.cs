using System.Collections.Generic;
using System.Linq;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ClrLayout.Host.Reading;

/// <summary>Turns the methods that a runtime calls unasked into plain ones, which nothing calls.</summary>
internal static class Disarmer
{
    /// <summary>The module initializer and, if asked for, every static constructor.</summary>
    public static List<MethodDefinitionHandle> Initializers(AssemblyFile file, bool ofEveryType)
    {
        MetadataReader reader = file.Reader;

        // The first type is <Module>, whose static constructor is the module initializer.
        IEnumerable<TypeDefinitionHandle> types = ofEveryType ? reader.TypeDefinitions : reader.TypeDefinitions.Take(1);
        return [.. types.SelectMany(type => reader.GetTypeDefinition(type).GetMethods())
            .Where(method => reader.StringComparer.Equals(reader.GetMethodDefinition(method).Name, ".cctor"))];
    }

    /// <summary>ECMA-335 II.22.26. Without its special flags, and with a name that starts after the dot, it is a plain method.</summary>
    public static void Disarm(AssemblyFile file, byte[] bytes, MethodDefinitionHandle initializer)
    {
        int row = file.OffsetOfRow(TableIndex.MethodDef, MetadataTokens.GetRowNumber(initializer));
        bytes[row + 7] &= 0xE7;
        for (int digit = row + 8; ++bytes[digit] == 0; digit++)
        {
        }
    }
}
