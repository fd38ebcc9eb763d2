using System;
using System.Collections.Generic;
using System.Globalization;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ClrLayout.Host.Writing;

/// <summary>Turns a corpus's spelling of a type, which the harness has checked, into a signature (ECMA-335 II.23.2).</summary>
internal sealed class Signatures(MetadataBuilder metadata, References references)
{
    private static readonly Dictionary<string, SignatureTypeCode>.AlternateLookup<ReadOnlySpan<char>> Keywords =
        TypeNames.Keywords.GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly Dictionary<string, BlobHandle> fields = [];
    private readonly Dictionary<string, EntityHandle> specifications = [];
    private readonly List<byte> bytes = [];

    /// <summary>The element and the size in bytes of a type such as <c>short[8]</c>.</summary>
    public static (string Element, uint Size)? FixedBuffer(string type)
    {
        int bracket = type.EndsWith(']') ? type.IndexOf('[') : -1;
        if (bracket <= 0 || !char.IsAsciiDigit(type[bracket + 1]) || !Keywords.ContainsKey(type.AsSpan(0, bracket)))
        {
            return null;
        }

        string element = type[..bracket];
        return (element, SizeOf(element) * uint.Parse(type.AsSpan()[(bracket + 1)..^1], CultureInfo.InvariantCulture));
    }

    public static uint SizeOf(string element) => element switch
    {
        "bool" or "byte" or "sbyte" => 1,
        "char" or "short" or "ushort" => 2,
        "int" or "uint" or "float" => 4,
        _ => 8,
    };

    public BlobHandle Field(string type) =>
        fields.TryGetValue(type, out BlobHandle blob) ? blob : fields[type] = Encode(type, (byte)SignatureKind.Field);

    public EntityHandle Handle(string type)
    {
        if (TypeNames.Length(type) == type.Length && !Keywords.ContainsKey(type) && type[0] != '!')
        {
            return references[type].Handle;
        }

        return specifications.TryGetValue(type, out EntityHandle handle) ? handle : specifications[type] = metadata.AddTypeSpecification(Encode(type));
    }

    /// <param name="modifier">The simple name of its class.</param>
    public BlobHandle ModifiedField(string type, SignatureTypeCode kind, string modifier)
    {
        EntityHandle modifierClass = references.Core($"{References.CompilerServices}.{modifier}");
        return Encode(type, [(byte)SignatureKind.Field, (byte)kind, .. Compressed(CodedIndex.TypeDefOrRefOrSpec(modifierClass))]);
    }

    /// <summary>C# writes <c>unmanaged</c> as a constraint to <c>ValueType</c> with a modifier.</summary>
    public EntityHandle UnmanagedConstraint()
    {
        int modifier = CodedIndex.TypeDefOrRefOrSpec(references.Core("System.Runtime.InteropServices.UnmanagedType"));
        string valueType = references.Alias(references.Core("System.ValueType"), "class");
        return metadata.AddTypeSpecification(Encode(valueType, [(byte)SignatureTypeCode.RequiredModifier, .. Compressed(modifier)]));
    }

    /// <summary>A static method whose result and parameters are spelled as a corpus spells them.</summary>
    public BlobHandle Method(string result, params string[] parameters) => Method([(byte)SignatureCallingConvention.Default], result, parameters);

    public BlobHandle Method(Method method)
    {
        SignatureAttributes instance = method.Static ? SignatureAttributes.None : SignatureAttributes.Instance;
        byte[] header = method.Generic is null ? [(byte)instance] : [(byte)(instance | SignatureAttributes.Generic), 1];
        return Method(header, method.Result ?? "void", [.. method.Parameters ?? []]);
    }

    private BlobHandle Method(byte[] header, string result, string[] parameters)
    {
        bytes.Clear();
        bytes.AddRange([.. header, .. Compressed(parameters.Length)]);
        foreach (string type in (string[])[result, .. parameters])
        {
            ReadOnlySpan<char> text = type;
            WriteType(ref text);
        }

        return metadata.GetOrAddBlob(bytes.ToArray());
    }

    /// <summary>The kind of a named type or an instantiation; null for an array.</summary>
    public string? KindOf(string type) => type.EndsWith("[]", StringComparison.Ordinal) || type.EndsWith(",]", StringComparison.Ordinal)
        ? null
        : references[type.AsSpan(0, TypeNames.Length(type))].Kind;

    private BlobHandle Encode(ReadOnlySpan<char> type, params ReadOnlySpan<byte> header)
    {
        bytes.Clear();
        bytes.AddRange(header);
        WriteType(ref type);
        return metadata.GetOrAddBlob(bytes.ToArray());
    }

    private void WriteType(ref ReadOnlySpan<char> text)
    {
        // A suffix wraps what came before it, and a signature says so in front.
        int start = bytes.Count;
        WriteElement(ref text);
        while (!text.IsEmpty && text[0] is '*' or '&' or '[')
        {
            int length = text[0] == '[' ? text.IndexOf(']') + 1 : 1;
            SignatureTypeCode code = text[..length] switch
            {
                "*" => SignatureTypeCode.Pointer,
                "&" => SignatureTypeCode.ByReference,
                "[]" => SignatureTypeCode.SZArray,
                _ => SignatureTypeCode.Array,
            };
            bytes.Insert(start, (byte)code);
            if (code == SignatureTypeCode.Array)
            {
                bytes.AddRange([(byte)(length - 1), 0, 0]); // the rank, and no sizes or bounds
            }

            text = text[length..];
        }
    }

    private void WriteElement(ref ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> name = text[..TypeNames.Length(text)];
        text = text[name.Length..];
        int start = bytes.Count;
        if (name[0] == '!')
        {
            bytes.Add((byte)SignatureTypeCode.GenericTypeParameter);
            InsertNumber(bytes.Count, int.Parse(name[1..], CultureInfo.InvariantCulture));
        }
        else if (!Keywords.TryGetValue(name, out SignatureTypeCode code))
        {
            NamedType type = references[name];
            bytes.Add((byte)(type.IsValueType ? SignatureTypeKind.ValueType : SignatureTypeKind.Class));
            InsertNumber(bytes.Count, CodedIndex.TypeDefOrRefOrSpec(type.Handle));
            if (text is ['[', not (']' or ','), ..])
            {
                bytes.Insert(start, (byte)SignatureTypeCode.GenericTypeInstance);
                InsertNumber(bytes.Count, WriteList(ref text));
            }
        }
        else if (code == SignatureTypeCode.FunctionPointer)
        {
            // The result comes first in the list, as it does in a signature.
            bytes.AddRange([(byte)code, (byte)SignatureCallingConvention.Default]);
            text = text[1..];
            InsertNumber(bytes.Count, WriteList(ref text) - 1);
        }
        else
        {
            bytes.Add((byte)code);
        }
    }

    private int WriteList(ref ReadOnlySpan<char> text)
    {
        int count = 0;
        for (; text[0] != ']'; count++)
        {
            text = text[1..];
            WriteType(ref text);
        }

        text = text[1..];
        return count;
    }

    private void InsertNumber(int position, int value) => bytes.InsertRange(position, Compressed(value));

    private static byte[] Compressed(int value) => value switch
    {
        < 0x80 => [(byte)value],
        < 0x4000 => [(byte)(0x80 | (value >> 8)), (byte)value],
        _ => [(byte)(0xC0 | (value >> 24)), (byte)(value >> 16), (byte)(value >> 8), (byte)value],
    };
}
