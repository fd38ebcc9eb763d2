using System;
using System.Collections.Generic;
using System.Linq;
using ClrLayout.Host.Bindings;
using ClrLayout.Host.Generics;
using ClrLayout.Host.Reading;
using Microsoft.CodeAnalysis;

namespace ClrLayout.Host.Sources;

/// <summary>The part of an import that comes from C#: from its assemblies if it was compiled, and otherwise from its symbols.</summary>
internal sealed class SourceImporter(Importer importer, Workspace workspace)
{
    private readonly Dictionary<INamedTypeSymbol, string> names = new(SymbolEqualityComparer.Default);
    private readonly Queue<INamedTypeSymbol> unread = [];
    private readonly List<AssemblyFile> compiled = workspace.Compiled?.ConvertAll(importer.OpenInput) ?? [];

    public List<AssemblyFile> Assemblies => compiled;

    public bool HasUncompiledGenerics => workspace.Compiled is null && workspace.Given.Any(type => type.IsGenericType);

    /// <summary>The types of the given files, and what the compiler made for them. There are none unless the files were compiled.</summary>
    public IEnumerable<DefinedType> CompiledTypes() => compiled.Zip(workspace.Units, GivenIn).SelectMany(types => types);

    /// <summary>The types of the given files, unless those were compiled.</summary>
    public List<string> RequireUncompiled() => workspace.Compiled is null ? workspace.Given.ConvertAll(Require) : [];

    public void AddUncompiledTo(Uses uses)
    {
        if (workspace.Compiled is null)
        {
            new SourceUses(uses, workspace, Require).AddAll();
        }
    }

    public NativeCalls NativeCalls() => SourceCalls.In(workspace, RequireWhereverItIs);

    /// <summary>Has a type of the other files imported, if there is one of this name.</summary>
    public bool TryRequire(string name)
    {
        if (workspace.TypesByName[name].FirstOrDefault() is not INamedTypeSymbol found)
        {
            return false;
        }

        _ = RequireWhereverItIs(found);
        return true;
    }

    public IEnumerable<string> StaticClasses() => names.Where(it => it.Key.IsStatic).Select(it => it.Value);

    public IEnumerable<Declaration> ReadSymbols()
    {
        while (unread.TryDequeue(out INamedTypeSymbol? type))
        {
            // A project that is only used gets the packages of the one that uses it, as in a build.
            SymbolSpeller speller = new(workspace.UnitOf(type).Given.Count > 0 ? RequireExactly : Require);
            yield return new SymbolReader(speller, workspace.Flaws, type).Read(names[type]);
        }
    }

    public Dictionary<string, SourceType> Describe()
    {
        IEnumerable<(INamedTypeSymbol Type, string? Name)> imported = workspace.Compiled is null
            ? names.Select(it => (it.Key, (string?)it.Value))
            : workspace.AllTypes.Select(type => (type, importer.NameIfRequired(type.ContainingAssembly.Name, Symbols.NameOf(type))));
        return imported.Where(it => it.Name is not null).DistinctBy(it => it.Name).ToDictionary(it => it.Name!, it => workspace.Describe(it.Type));
    }

    private string RequireWhereverItIs(INamedTypeSymbol type) => workspace.Compiled is null || type is IErrorTypeSymbol
        ? Require(type)
        : importer.Require(type.ContainingAssembly.Name, Symbols.NameOf(type), type.IsValueType);

    /// <summary>Only one assembly of each name is read, and a namesake's type may have other fields.</summary>
    private string RequireExactly(INamedTypeSymbol type)
    {
        IAssemblySymbol? assembly = type is IErrorTypeSymbol || Symbols.IsInSource(type) ? null : type.ContainingAssembly;
        return assembly?.GetMetadata()?.GetModules()[0].GetModuleVersionId() is Guid id && importer.HasOther(assembly.Name, id)
            ? importer.RequireMissing($"another {assembly.Name}", Symbols.NameOf(type), type.IsValueType, $"the projects use different builds of {assembly.Name}; ask about one project at a time")
            : Require(type);
    }

    private string Require(INamedTypeSymbol type)
    {
        if (type is IErrorTypeSymbol)
        {
            return importer.RequireMissing("missing", TypeNames.Escape(Guesses.NameOfUnknown(type) is { Length: > 0 } written ? written : "?"), isValueType: true, "that was not found");
        }

        if (!Symbols.IsInSource(type))
        {
            return importer.Require(type.ContainingAssembly.Name, Symbols.NameOf(type), type.IsValueType);
        }

        INamedTypeSymbol original = workspace.Original(type);
        if (!names.TryGetValue(original, out string? name))
        {
            names[original] = name = importer.Claim(original.ContainingAssembly.Name, Symbols.NameOf(original));
            unread.Enqueue(original);
        }

        return name;
    }

    private IEnumerable<DefinedType> GivenIn(AssemblyFile file, Unit unit)
    {
        bool IsHere(INamedTypeSymbol type) => type.ContainingAssembly.Name == unit.Name;
        HashSet<string> given = [.. workspace.Given.Where(IsHere).Select(Symbols.NameOf)];
        HashSet<string> declared = [.. workspace.AllTypes.Where(IsHere).Select(Symbols.NameOf)];

        // What the compiler made goes with the declared type that it is nested in.
        bool IsGiven(string name) => declared.Contains(name)
            ? given.Contains(name)
            : name.Contains('+') ? IsGiven(name[..name.LastIndexOf('+')]) : unit.Given.Count == unit.Files.Count;
        return Importer.OwnTypesOf(file).Where(type => IsGiven(type.Name));
    }
}
