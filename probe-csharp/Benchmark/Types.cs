using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Runtime.Loader;
using ClrLayout.Probe;

namespace ClrLayout.Benchmark;

/// <summary>The least that it takes to learn where fields are: to load their types, and to compile a method.</summary>
internal static class Types
{
    public static int[] Named(byte[] image, HashSet<string> names)
    {
        using PEReader file = new(new MemoryStream(image));
        MetadataReader reader = file.GetMetadataReader();
        return [.. reader.TypeDefinitions.Where(it => names.Contains(reader.GetString(reader.GetTypeDefinition(it).Name))).Select(it => MetadataTokens.GetToken(it))];
    }

    public static IEnumerable<Type> Loadable(byte[] image, int[] tokens)
    {
        Module module = new AssemblyLoadContext(name: null).LoadFromStream(new MemoryStream(image)).ManifestModule;
        foreach (int token in tokens)
        {
            Type type;
            try
            {
                type = module.ResolveType(token);
            }
            catch (Exception error) when (IsRefusal(error))
            {
                continue;
            }

            yield return type;
        }
    }

    /// <summary>A field whose own type does not load spoils the whole method, so the rest are measured apart.</summary>
    public static void Measure(Type[] types)
    {
        try
        {
            Addresses.Read([.. types.SelectMany(type => Fields.Declared(type))], [.. types.Where(type => type.IsValueType)]);
        }
        catch (Exception error) when (IsRefusal(error))
        {
            if (types.Length > 1)
            {
                Measure(types[..(types.Length / 2)]);
                Measure(types[(types.Length / 2)..]);
            }
        }
    }

    public static bool IsRefusal(Exception error) =>
        error is TypeLoadException or InvalidProgramException or BadImageFormatException or ArgumentException or OutOfMemoryException;
}
