using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace ClrLayout.Host.Writing;

/// <summary>The IL of an assembly's methods.</summary>
internal readonly record struct Code(BlobBuilder Bodies, MethodDefinitionHandle EntryPoint);

/// <summary>Writes declarations as an assembly.</summary>
internal sealed class AssemblyWriter
{
    /// <summary>A runtime refuses a delegate that lacks these. What it is invoked with has no bearing on layout.</summary>
    private static readonly (string Name, MethodAttributes Attributes, int ParameterCount)[] DelegateMethods =
    [
        (".ctor", MethodAttributes.SpecialName | MethodAttributes.RTSpecialName, 2),
        ("Invoke", MethodAttributes.Virtual | MethodAttributes.NewSlot, 0),
    ];

    private readonly MetadataBuilder metadata = new();
    private readonly References references;
    private readonly Signatures signatures;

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

        List<Field> fields = [new Field { Name = "Before", Type = "byte" }, new Field { Name = "Value", Type = subject }];
        Declaration holder = new() { Name = $"<Holder>{types.Count}", Kind = kind, Fields = fields };
        Declare(holder);
        return holder;
    }

    public void Declare(Declaration type)
    {
        types.Add(type);
        DeclaredMethodCount += type.Kind == "delegate" ? DelegateMethods.Length : 0;
        references.Add(type, MetadataTokens.TypeDefinitionHandle(types.Count + 1)); // row 1 is <Module>
    }

    private string DeclareEmptyInterface()
    {
        Declaration empty = new() { Name = $"<Interface>{types.Count}`1", Kind = "interface", Parameters = ["T"] };
        Declare(empty);
        return empty.Name;
    }

    /// <param name="addCode">Is called once the types are defined, to add classes with methods.</param>
    public byte[] Serialize(Func<Code>? addCode = null)
    {
        StringHandle name = metadata.GetOrAddString(Name);
        metadata.AddModule(0, name, metadata.GetOrAddGuid(Guid.NewGuid()), default, default);
        metadata.AddAssembly(name, new Version(1, 0, 0, 0), default, default, default, AssemblyHashAlgorithm.None);
        metadata.AddTypeDefinition(default, default, metadata.GetOrAddString("<Module>"), default, NextField, NextMethod);
        for (int i = 0; i < types.Count; i++)
        {
            Define(types[i]);
        }

        Code code = addCode?.Invoke() ?? new Code(new BlobBuilder(), default);
        references.IgnoreAccessChecks();
        BlobBuilder image = new();
        MetadataRootBuilder root = new(metadata, suppressValidation: true);
        PEHeaderBuilder header = code.EntryPoint.IsNil ? PEHeaderBuilder.CreateLibraryHeader() : PEHeaderBuilder.CreateExecutableHeader();
        new ManagedPEBuilder(header, root, code.Bodies, strongNameSignatureSize: 0, entryPoint: code.EntryPoint).Serialize(image);
        return image.ToArray();
    }

    public FieldDefinitionHandle NextField => MetadataTokens.FieldDefinitionHandle(metadata.GetRowCount(TableIndex.Field) + 1);

    public MethodDefinitionHandle NextMethod => MetadataTokens.MethodDefinitionHandle(metadata.GetRowCount(TableIndex.MethodDef) + 1);

    public ParameterHandle NextParameter => MetadataTokens.ParameterHandle(metadata.GetRowCount(TableIndex.Param) + 1);

    /// <summary>The methods of the declared types, which come before any that are added.</summary>
    public int DeclaredMethodCount { get; private set; }

    /// <summary>The methods that are added next belong to it.</summary>
    public void DefineStaticClass(string name) => metadata.AddTypeDefinition(
        TypeAttributes.Public | TypeAttributes.Abstract | TypeAttributes.Sealed, default, metadata.GetOrAddString(name), references.Core("System.Object"), NextField, NextMethod);

    private void Define(Declaration type)
    {
        firstFields.Add(NextField);
        (string? enclosing, string space, string name) = references.PlaceOf(type);
        TypeAttributes visibility = enclosing is null ? TypeAttributes.Public : TypeAttributes.NestedPublic;
        TypeDefinitionHandle handle = metadata.AddTypeDefinition(
            visibility | Attributes(type), metadata.GetOrAddString(space), metadata.GetOrAddString(name), Base(type), NextField, NextMethod);
        if (enclosing is not null)
        {
            metadata.AddNestedType(handle, (TypeDefinitionHandle)references[enclosing].Handle);
        }

        if (type.Pack != 0 || type.Size != 0)
        {
            metadata.AddTypeLayout(handle, (ushort)type.Pack, type.Size);
        }

        for (int i = 0; i < type.Parameters?.Count; i++)
        {
            metadata.AddGenericParameter(handle, Constraints(type.Constraints?[i]), metadata.GetOrAddString(type.Parameters[i]), i);
        }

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

        foreach (string argument in type.InterfaceArguments ?? [])
        {
            metadata.AddInterfaceImplementation(handle, signatures.Handle($"{DeclareEmptyInterface()}[{argument}]"));
        }

        type.Fields?.ForEach(field => Define(field, type));
        type.Statics?.ForEach(Define);
        if (type.Kind == "delegate")
        {
            DefineDelegateMethods();
        }
    }

    private void DefineDelegateMethods()
    {
        foreach ((string name, MethodAttributes attributes, int parameterCount) in DelegateMethods)
        {
            BlobBuilder signature = new();
            new BlobEncoder(signature).MethodSignature(isInstanceMethod: true).Parameters(parameterCount, result => result.Void(), parameters =>
            {
                if (parameterCount > 0)
                {
                    parameters.AddParameter().Type().Object();
                    parameters.AddParameter().Type().IntPtr();
                }
            });
            metadata.AddMethodDefinition(
                MethodAttributes.Public | attributes, MethodImplAttributes.Runtime, metadata.GetOrAddString(name), metadata.GetOrAddBlob(signature), bodyOffset: -1, MetadataTokens.ParameterHandle(1));
        }
    }

    private void Define(StaticField field)
    {
        FieldDefinitionHandle handle = metadata.AddFieldDefinition(
            FieldAttributes.Public | FieldAttributes.Static, metadata.GetOrAddString(field.Name), signatures.Field(field.Type));
        if (field.ThreadStatic)
        {
            references.MarkThreadStatic(handle);
        }
    }

    private void Define(Field field, Declaration owner)
    {
        FieldAttributes attributes = FieldAttributes.Public
            | (owner.Kind == "enum" ? FieldAttributes.SpecialName | FieldAttributes.RTSpecialName : 0)
            | (field.Marshal is null ? 0 : FieldAttributes.HasFieldMarshal);
        FieldDefinitionHandle handle = metadata.AddFieldDefinition(attributes, metadata.GetOrAddString(field.Name), signatures.Field(field.Type));
        if (field.Offset is uint offset)
        {
            metadata.AddFieldLayout(handle, (int)offset);
        }

        if (field.Marshal is not null)
        {
            metadata.AddMarshallingDescriptor(handle, metadata.GetOrAddBlob(MarshalDescriptors.Encode(field.Marshal)));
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

    private static GenericParameterAttributes Constraints(List<string>? constraints)
    {
        GenericParameterAttributes flags = GenericParameterAttributes.None;
        foreach (string constraint in constraints ?? ["allows-ref-struct"])
        {
            flags |= constraint switch
            {
                "struct" => GenericParameterAttributes.NotNullableValueTypeConstraint | GenericParameterAttributes.DefaultConstructorConstraint,
                "class" => GenericParameterAttributes.ReferenceTypeConstraint,
                "allows-ref-struct" => GenericParameterAttributes.AllowByRefLike,
                _ => GenericParameterAttributes.None,
            };
        }

        return flags;
    }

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
            "unicode" => TypeAttributes.UnicodeClass,
            "auto" => TypeAttributes.AutoClass,
            _ => TypeAttributes.AnsiClass,
        };
        return kind | layout | charset;
    }
}
