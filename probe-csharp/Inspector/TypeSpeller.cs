using System.Collections.Generic;
using System.Linq;
using System.Reflection.Metadata;
using ClrLayout.Host;
using ClrLayout.Host.Reading;
using Microsoft.Diagnostics.Runtime.AbstractDac;
using AssemblyFile = ClrLayout.Host.Reading.AssemblyFile;

namespace ClrLayout.Inspector;

/// <summary>Spells the type of a method table as a corpus does, and reads the declarations that it needs.</summary>
internal sealed class TypeSpeller
{
    private static readonly TypeNameParseOptions Limits = new() { MaxNodes = 500 };

    private readonly Dump dump;
    private readonly Importer importer;
    private int declarationsSent;

    public TypeSpeller(Dump dump)
    {
        this.dump = dump;
        importer = new Importer(dump.Modules.Assemblies);

        // All namesakes but the core library's get their assembly's name, so that no name depends on which came first.
        AssemblyFile core = dump.Modules.Assemblies.CoreLibrary;
        IEnumerable<string> defined = dump.Modules.Files.SelectMany(file => file.Guard(() => Importer.DefinedIn(file).ToList()).Select(type => type.Name));
        foreach (string name in defined.CountBy(name => name).Where(it => it.Value > 1).Select(it => it.Key))
        {
            _ = core.Types.ContainsKey(name) ? importer.Require(core.Name, name, isValueType: false) : importer.Claim("", name);
        }
    }

    public TypeReference Refer(ulong methodTable)
    {
        string? name = dump.Dac.TypeName(methodTable);
        bool isKnown = dump.Dac.Types.GetTypeInfo(methodTable, out TypeInfo info);
        string? spelling = isKnown && TypeName.TryParse(name, out TypeName? parsed, Limits) ? Spell(parsed, info) : null;
        return new TypeReference(name ?? $"(the type at 0x{methodTable:x})", spelling);
    }

    public List<Declaration> NewDeclarations()
    {
        List<Declaration> fresh = importer.ReadRequired()[declarationsSent..];
        declarationsSent += fresh.Count;
        return fresh;
    }

    /// <summary>The runtime names the assemblies of generic arguments, and the method table tells the rest.</summary>
    private string? Spell(TypeName name, TypeInfo info)
    {
        if (name.IsArray && dump.MethodTables.ElementOf(info.MethodTable) is ulong element and not 0)
        {
            return Refer(element).Type is string spelling ? spelling + Brackets(name) : null;
        }

        if (name.IsArray)
        {
            return SpellByName(name, dump.Modules.FileOf(info.ModuleAddress)?.Name);
        }

        return dump.Modules.TypeOf(info.ModuleAddress, info.MetadataToken) is DefinedType type ? Instantiate(type, name) : null;
    }

    private string? SpellByName(TypeName name, string? assembly)
    {
        assembly = name.AssemblyName?.Name ?? assembly;
        if (name.IsArray || name.IsPointer)
        {
            return SpellByName(name.GetElementType(), assembly) is string element ? element + (name.IsArray ? Brackets(name) : "*") : null;
        }

        TypeName definition = name.IsConstructedGenericType ? name.GetGenericTypeDefinition() : name;
        return dump.Modules.Assemblies.Resolve(assembly ?? "", definition.FullName, out _) is DefinedType type ? Instantiate(type, name) : null;
    }

    private string? Instantiate(DefinedType type, TypeName name)
    {
        List<string?> arguments = [.. name.GetGenericArguments().Select(argument => SpellByName(argument, assembly: null))];
        return arguments.Contains(null) ? null : importer.Require(type) + (arguments.Count > 0 ? $"[{string.Join(',', arguments)}]" : "");
    }

    private static string Brackets(TypeName array) => $"[{new string(',', array.GetArrayRank() - 1)}]";
}
