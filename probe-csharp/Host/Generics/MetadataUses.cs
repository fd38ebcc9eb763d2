using System;
using System.Collections.Generic;
using System.Collections.Immutable;
using System.Linq;
using System.Reflection.Metadata;
using ClrLayout.Host.Reading;
using AssemblyFile = ClrLayout.Host.Reading.AssemblyFile;

namespace ClrLayout.Host.Generics;

/// <summary>Finds the instantiations that an assembly's types name: in base classes, fields, signatures, locals and instructions.</summary>
internal sealed class MetadataUses(Uses uses, Importer importer, AssemblyFile file, string coreLibrary) : SignatureSpeller(importer, file, coreLibrary)
{
    private readonly Dictionary<EntityHandle, string> spellings = [];

    private MetadataReader Reader => File.Reader;

    public void Add(DefinedType type) => Tolerantly(() => Add(type.Definition, Spell(type.Handle)));

    public override string GetTypeFromDefinition(MetadataReader reader, TypeDefinitionHandle handle, byte rawTypeKind) =>
        uses.NumberOfType(File.Name, File.NameOf(handle), () => base.GetTypeFromDefinition(reader, handle, rawTypeKind));

    public override string GetTypeFromReference(MetadataReader reader, TypeReferenceHandle handle, byte rawTypeKind) =>
        uses.NumberOfType(File.AssemblyOf(handle), File.NameOf(handle), () => base.GetTypeFromReference(reader, handle, rawTypeKind));

    public override string GetGenericMethodParameter(object? genericContext, int index) => $"!!{index}";

    /// <summary>An obfuscator leaves bodies that make no sense, and no layout depends on those.</summary>
    private static void Tolerantly(Action read)
    {
        try
        {
            read();
        }
        catch (Exception error) when (AssemblyFile.IsDamage(error))
        {
        }
    }

    private static string Listed(MethodSignature<string> signature) => string.Join(' ', signature.ParameterTypes.Prepend(signature.ReturnType));

    private void Add(TypeDefinition definition, string number)
    {
        int typeParameters = definition.GetGenericParameters().Count;
        if (typeParameters > 0)
        {
            uses.Want(number);
        }

        IEnumerable<EntityHandle> interfaces = definition.GetInterfaceImplementations().Select(it => Reader.GetInterfaceImplementation(it).Interface);
        foreach (EntityHandle handle in interfaces.Append(definition.BaseType).Concat(definition.GetFields().Select(field => (EntityHandle)field)))
        {
            uses.Add(TypesNamedBy(handle), number, typeParameters);
        }

        foreach (MethodDefinitionHandle method in definition.GetMethods())
        {
            Tolerantly(() => Add(Reader.GetMethodDefinition(method), number, typeParameters));
        }
    }

    private void Add(MethodDefinition method, string type, int typeParameters)
    {
        MethodSignature<string> signature = method.DecodeSignature(this, null);
        string within = signature.GenericParameterCount > 0 ? NumberOfMethod(type, method.Name, signature) : type;
        uses.Add(Listed(signature), within, typeParameters);
        foreach (EntityHandle handle in Instructions.HandlesIn(File.BodyOf(method)).Distinct())
        {
            uses.Add(TypesNamedBy(handle), within, typeParameters);
        }
    }

    /// <summary>With a space between them.</summary>
    private string TypesNamedBy(EntityHandle handle) => spellings.TryGetValue(handle, out string? known) ? known : spellings[handle] = handle.Kind switch
    {
        _ when handle.IsNil => "",
        HandleKind.TypeSpecification => Spell(handle),
        HandleKind.FieldDefinition => Reader.GetFieldDefinition((FieldDefinitionHandle)handle).DecodeSignature(this, null),
        HandleKind.MemberReference => TypesNamedBy(Reader.GetMemberReference((MemberReferenceHandle)handle).Parent),
        HandleKind.MethodSpecification => SpellMethod(Reader.GetMethodSpecification((MethodSpecificationHandle)handle)),
        HandleKind.StandaloneSignature => SpellLocals(Reader.GetStandaloneSignature((StandaloneSignatureHandle)handle)),
        _ => "",
    };

    private string SpellLocals(StandaloneSignature signature) => signature.GetKind() == StandaloneSignatureKind.LocalVariables
        ? string.Join(' ', signature.DecodeLocalSignature(this, null))
        : Listed(signature.DecodeMethodSignature(this, null));

    /// <summary>The instantiation of a generic method, after its type.</summary>
    private string SpellMethod(MethodSpecification call)
    {
        (string type, StringHandle name, MethodSignature<string> signature) = Describe(call.Method);
        Instantiation owner = type.Contains('[') ? Instantiation.Parse(type, 0) : new Instantiation(type, []);
        ImmutableArray<string> arguments = call.DecodeSignature(this, null);
        return $"{type} {new Instantiation(NumberOfMethod(owner.Generic, name, signature), [.. owner.Arguments, .. arguments])}";
    }

    private (string Type, StringHandle Name, MethodSignature<string> Signature) Describe(EntityHandle method)
    {
        if (method.Kind == HandleKind.MethodDefinition)
        {
            MethodDefinition definition = Reader.GetMethodDefinition((MethodDefinitionHandle)method);
            return (Spell(definition.GetDeclaringType()), definition.Name, definition.DecodeSignature(this, null));
        }

        MemberReference reference = Reader.GetMemberReference((MemberReferenceHandle)method);
        return (Spell(reference.Parent), reference.Name, reference.DecodeMethodSignature(this, null));
    }

    private string NumberOfMethod(string type, StringHandle name, MethodSignature<string> signature) =>
        uses.NumberOfMethod(type, Reader.GetString(name), $"{signature.GenericParameterCount} {Listed(signature)}");
}
