using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Security.Cryptography;
using System.Text;

namespace ClrLayout.Host.Writing;

/// <summary>Writes declarations as an assembly.</summary>
internal sealed class AssemblyWriter
{
    private readonly MetadataBuilder metadata = new();
    private readonly References references;
    private readonly Signatures signatures;
    private readonly GenericParameters generics;
    private readonly FieldWriter fields;
    private readonly MethodWriter methods;
    private readonly Declaration module;

    // Grows while it is written: interfaces and alignment holders join the end.
    private readonly List<Declaration> types = [];
    private readonly List<FieldDefinitionHandle> firstFields = [];

    /// <param name="findExternal">Where a type is that this assembly does not declare.</param>
    /// <param name="batch">The declarations of this assembly and of those that are written with it.</param>
    public AssemblyWriter(string name, string coreLibrary, IEnumerable<Declaration> own, Func<string, External> findExternal, Dictionary<string, Declaration> batch)
    {
        Name = name;
        references = new References(metadata, coreLibrary, findExternal, batch);
        signatures = new Signatures(metadata, references);
        generics = new GenericParameters(metadata, signatures);
        fields = new FieldWriter(metadata, references, signatures);
        methods = new MethodWriter(metadata, references, signatures, generics);
        module = ModuleOf(own);
        methods.Plan(module);

        // An enclosing type must come before those that are nested in it.
        foreach (Declaration type in own.OrderBy(type => type.Name.AsSpan().Count('+')))
        {
            Declare(type);
        }
    }

    public string Name { get; }

    public MetadataBuilder Metadata => metadata;

    public References References => references;

    public Signatures Signatures => signatures;

    public int TokenOf(string type) => MetadataTokens.GetToken(signatures.Handle(type));

    /// <summary>An instance field of one of this assembly's types, once those are defined.</summary>
    public FieldDefinitionHandle FieldOf(TypeDefinitionHandle type, int index) =>
        MetadataTokens.FieldDefinitionHandle(MetadataTokens.GetRowNumber(firstFields[MetadataTokens.GetRowNumber(type) - 2]) + index);

    /// <summary>A struct of a byte and then the subject, if that is a struct.</summary>
    public Declaration? DeclareAlignmentHolder(string subject)
    {
        if (signatures.KindOf(subject) is not (string kind and ("struct" or "ref-struct")))
        {
            return null;
        }

        List<Field> both = [new Field { Name = "Before", Type = "byte" }, new Field { Name = "Value", Type = subject }];
        Declaration holder = new() { Name = $"<Holder>{types.Count}", Kind = kind, Fields = both };
        Declare(holder);
        return holder;
    }

    public void Declare(Declaration type)
    {
        types.Add(type);
        methods.Plan(type);
        references.Add(type, MetadataTokens.TypeDefinitionHandle(types.Count + 1)); // row 1 is <Module>
    }

    private string DeclareEmptyInterface()
    {
        Declaration empty = new() { Name = $"<Interface>{types.Count}`1", Kind = "interface", Parameters = ["T"] };
        Declare(empty);
        return empty.Name;
    }

    /// <param name="addCode">Is called once the types are defined, to add classes with methods. It gives the entry point, if there is one.</param>
    public byte[] Serialize(Func<MethodDefinitionHandle>? addCode = null)
    {
        // The same types under the same name give the same bytes.
        BlobContentId id = BlobContentId.FromHash(SHA256.HashData(Encoding.UTF8.GetBytes(Name)));
        StringHandle name = metadata.GetOrAddString(Name);
        metadata.AddModule(0, name, metadata.GetOrAddGuid(id.Guid), default, default);
        metadata.AddAssembly(name, new Version(1, 0, 0, 0), default, default, default, AssemblyHashAlgorithm.None);
        TypeDefinitionHandle global = metadata.AddTypeDefinition(default, default, metadata.GetOrAddString(module.Name), default, fields.Next, NextMethod);
        fields.Define(module);
        methods.Define(module, global);
        for (int i = 0; i < types.Count; i++)
        {
            Define(types[i]);
        }

        DefineTypesIn(global);
        generics.Write();
        MethodDefinitionHandle entryPoint = addCode?.Invoke() ?? default;
        references.IgnoreAccessChecks();
        BlobBuilder image = new();
        MetadataRootBuilder root = new(metadata, suppressValidation: true);
        PEHeaderBuilder header = entryPoint.IsNil ? PEHeaderBuilder.CreateLibraryHeader() : PEHeaderBuilder.CreateExecutableHeader();
        new ManagedPEBuilder(header, root, Bodies.Builder, fields.MappedData, strongNameSignatureSize: 0, entryPoint: entryPoint, deterministicIdProvider: _ => id).Serialize(image);
        return image.ToArray();
    }

    public MethodBodyStreamEncoder Bodies => methods.Bodies;

    public MethodDefinitionHandle NextMethod => MetadataTokens.MethodDefinitionHandle(metadata.GetRowCount(TableIndex.MethodDef) + 1);

    public ParameterHandle NextParameter => MetadataTokens.ParameterHandle(metadata.GetRowCount(TableIndex.Param) + 1);

    /// <summary>The methods of the declared types, which come before any that are added.</summary>
    public int DeclaredMethodCount => methods.Count;

    /// <summary>The methods that are added next belong to it.</summary>
    public void DefineStaticClass(string name) => metadata.AddTypeDefinition(
        TypeAttributes.Public | TypeAttributes.Abstract | TypeAttributes.Sealed, default, metadata.GetOrAddString(name), references.Core("System.Object"), fields.Next, NextMethod);

    private static Declaration ModuleOf(IEnumerable<Declaration> types) => new()
    {
        Name = "<Module>",
        Statics = types.Any(type => type.Has("global-field")) ? [new StaticField("Global", "long", ThreadStatic: false)] : null,
        Methods = types.Any(type => type.Has("global-method")) ? [new Method("Global", Static: true, null, null, null, null)] : null,
    };

    private void DefineTypesIn(TypeDefinitionHandle enclosing)
    {
        foreach (string name in types.SelectMany(type => type.Oddities ?? []).Where(oddity => oddity == Batch.TypeInModule))
        {
            TypeDefinitionHandle nested = metadata.AddTypeDefinition(
                TypeAttributes.NestedAssembly, default, metadata.GetOrAddString(name), references.Core("System.Object"), fields.Next, NextMethod);
            metadata.AddNestedType(nested, enclosing);
            enclosing = nested;
        }
    }

    private void Define(Declaration type)
    {
        (string? enclosing, string space, string name) = references.PlaceOf(type);
        TypeAttributes visibility = enclosing is null ? TypeAttributes.Public : TypeAttributes.NestedPublic;
        TypeDefinitionHandle handle = metadata.AddTypeDefinition(
            visibility | Attributes(type), metadata.GetOrAddString(space), metadata.GetOrAddString(name), Base(type), fields.Next, NextMethod);
        if (enclosing is not null)
        {
            metadata.AddNestedType(handle, (TypeDefinitionHandle)references[enclosing].Handle);
        }

        if (type.Pack != 0 || type.Size != 0)
        {
            metadata.AddTypeLayout(handle, (ushort)type.Pack, type.Size);
        }

        generics.Add(handle, type);
        AddCustomAttributes(type, handle);
        IEnumerable<string> overArguments = type.InterfaceArguments?.Select(argument => $"{DeclareEmptyInterface()}[{argument}]") ?? [];
        foreach (string implemented in (type.InterfacesToWrite ?? []).Concat(overArguments))
        {
            metadata.AddInterfaceImplementation(handle, signatures.Handle(implemented));
        }

        firstFields.Add(fields.Define(type));
        methods.Define(type, handle);
    }

    private void AddCustomAttributes(Declaration type, TypeDefinitionHandle handle)
    {
        if (type.Kind == "ref-struct")
        {
            references.MarkByRefLike(handle);
        }

        if (type.InlineArray is int length)
        {
            references.MarkInlineArray(handle, length);
        }

        if (ExtendedLayouts.KindOf(type.Layout) is int kind)
        {
            references.MarkExtendedLayout(handle, kind);
        }

        if (type.Has("native-cpp-class"))
        {
            references.MarkNativeCppClass(handle);
        }
    }

    private EntityHandle Base(Declaration type) => type.Kind switch
    {
        "interface" => default,
        "enum" => references.Core("System.Enum"),
        "delegate" => references.Core("System.MulticastDelegate"),
        "class" => type.Base is null ? references.Core("System.Object") : signatures.Handle(type.Base),
        _ => references.Core("System.ValueType"),
    };

    private static TypeAttributes Attributes(Declaration type)
    {
        TypeAttributes kind = type.Kind switch
        {
            "interface" => TypeAttributes.Interface | TypeAttributes.Abstract,
            "class" => (type.Abstract ? TypeAttributes.Abstract : 0) | (type.ComImport ? TypeAttributes.Import : 0),
            _ => TypeAttributes.Sealed,
        };
        TypeAttributes layout = (type.Layout, type.Kind) switch
        {
            _ when ExtendedLayouts.KindOf(type.Layout) is not null => ExtendedLayouts.Bits,
            ("explicit", _) => TypeAttributes.ExplicitLayout,
            ("sequential", _) or (null, "struct" or "ref-struct") => TypeAttributes.SequentialLayout,
            _ => TypeAttributes.AutoLayout,
        };
        TypeAttributes charset = type.Charset switch
        {
            _ when type.Has("custom-string-format") => TypeAttributes.CustomFormatClass,
            "unicode" => TypeAttributes.UnicodeClass,
            "auto" => TypeAttributes.AutoClass,
            _ => TypeAttributes.AnsiClass,
        };
        return (type.Has("other-sealing") ? kind ^ TypeAttributes.Sealed : kind) | layout | charset;
    }
}
