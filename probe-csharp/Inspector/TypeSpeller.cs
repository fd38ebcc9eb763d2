using System;
using System.Collections.Generic;
using System.Linq;
using System.Runtime.CompilerServices;
using ClrLayout.Host;
using ClrLayout.Host.Reading;
using Microsoft.Diagnostics.Runtime.AbstractDac;

namespace ClrLayout.Inspector;

/// <summary>Spells the type of a method table as a corpus does, and reads the declarations that it needs.</summary>
internal sealed class TypeSpeller
{
    /// <summary>What the debugging library calls a type that Reflection.Emit made.</summary>
    private const string NoName = "<Unloaded Type>";

    private const int LongestSpelling = 1 << 16;

    private readonly Dump dump;
    private readonly Importer importer;
    private readonly Dictionary<ulong, string?> spellings = [];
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
        (string? name, string? spelling) = (dump.Dac.TypeName(methodTable), Spell(methodTable));
        string kind = dump.MethodTables.RankOf(methodTable) is null ? "type" : "array type";
        return new TypeReference(name is null or NoName ? spelling ?? $"(the {kind} at 0x{methodTable:x})" : name, spelling);
    }

    public List<Declaration> NewDeclarations()
    {
        List<Declaration> fresh = importer.ReadRequired()[declarationsSent..];
        declarationsSent += fresh.Count;
        return fresh;
    }

    private static string Brackets(int rank) => $"[{new string(',', rank - 1)}]";

    private string? Spell(ulong table)
    {
        // The entry is made first, so that a damaged table that is its own argument ends the search.
        if (spellings.TryAdd(table, null) && table != 0 && dump.Dac.Types.GetTypeInfo(table, out TypeInfo info))
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
            spellings[table] = dump.MethodTables.RankOf(table) is int rank ? SpellArray(info, rank) : SpellNamed(info);
        }

        return spellings[table];
    }

    /// <summary>A generic type that has its own parameters for arguments is spelled with none.</summary>
    private string? SpellNamed(TypeInfo info)
    {
        if (dump.Modules.TypeOf(info.ModuleAddress, info.MetadataToken) is not DefinedType type)
        {
            return null;
        }

        List<ulong> arguments = dump.MethodTables.ArgumentsOf(info.MethodTable, type.Definition.GetGenericParameters().Count);
        if (arguments.TrueForAll(argument => argument == 0))
        {
            return importer.Require(type);
        }

        List<string?> spelled = arguments.ConvertAll(Spell);
        return spelled.Contains(null) || spelled.Sum(it => it!.Length) > LongestSpelling ? null : $"{importer.Require(type)}[{string.Join(',', spelled)}]";
    }

    /// <summary>A corpus has no spelling for <c>T[*]</c>, which has one dimension and bounds. Nor is a function pointer's signature read.</summary>
    private string? SpellArray(TypeInfo info, int rank)
    {
        (ulong element, int stars) = dump.MethodTables.PointedToBy(info.MethodTable);
        bool hasBounds = info.StaticSize > 3 * IntPtr.Size;
        return Spell(element) is string spelling && (rank > 1 || !hasBounds) ? spelling + new string('*', stars) + Brackets(rank) : null;
    }
}
