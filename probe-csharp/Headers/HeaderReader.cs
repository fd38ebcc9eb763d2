using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using ClangSharp.Interop;
using static ClangSharp.Interop.CXCursorKind;
using static ClangSharp.Interop.CXTypeKind;

namespace ClrLayout.Headers;

/// <summary>Lists the structs and functions of a translation unit.</summary>
/// <param name="errors">Those of the headers as they are, with nothing declared for them.</param>
internal sealed class HeaderReader(TranslationUnit unit, List<Error> errors)
{
    private readonly Problems problems = new(unit, errors);
    private readonly List<CStruct> structs = [];
    private readonly Dictionary<CXCursor, int> indices = [];
    private readonly Dictionary<string, int> unknownTypes = [];
    private readonly HashSet<int> namedByTypedef = [];

    public Header Read()
    {
        // Any of the unknown types may be a struct that a binding stands for.
        foreach (Error error in errors)
        {
            if (error is { UnknownType: string name, IsAtMacro: false } && unknownTypes.TryAdd(name, structs.Count))
            {
                structs.Add(Spoiled(error.Position, [name], isForeign: true, error.ToString()));
            }
        }

        List<CFunction> functions = [];
        foreach (CXCursor declaration in Clang.ChildrenOf(unit.Root))
        {
            switch (declaration.Kind)
            {
                case CXCursor_StructDecl or CXCursor_UnionDecl:
                    _ = IndexOf(declaration.Type);
                    break;
                case CXCursor_TypedefDecl:
                    AddTypedef(declaration);
                    break;
                case CXCursor_FunctionDecl when SignatureOf(declaration) is var signature && (!IsForeign(declaration) || signature.Any(use => use is not null)):
                    functions.Add(new CFunction(Clang.NameOf(declaration), signature));
                    break;
            }
        }

        List<string> missing = [.. errors.Select(error => error.MissingInclude).OfType<string>().Distinct()];
        return new Header(structs, functions, missing, [.. errors.Where(error => error.MissingInclude is null).Select(error => error.ToString())]);
    }

    private static bool IsForeign(CXCursor declaration) => declaration.Location.IsInSystemHeader || declaration.Location == CXSourceLocation.Null
        || Path.GetFullPath(Clang.PositionOf(declaration.Location).File).StartsWith(AppContext.BaseDirectory, StringComparison.Ordinal);

    private static CStruct Spoiled(Position position, List<string> names, bool isForeign, string problem) =>
        new(names, position, isForeign, Size: 0, Alignment: 0, Fields: [], problem);

    private void AddTypedef(CXCursor typedef)
    {
        string name = Clang.NameOf(typedef);
        if (IndexOf(typedef.Type) is int index)
        {
            // A struct goes by its first typedef. Later ones are aliases.
            List<string> names = structs[index].Names;
            if (namedByTypedef.Add(index))
            {
                names.Remove(name);
                names.Insert(0, name);
            }
            else if (!names.Contains(name))
            {
                names.Add(name);
            }
        }
        else if (clang.isInvalidDeclaration(typedef) != 0 && problems.Of(typedef) is string problem)
        {
            // There is no telling whether it is a struct.
            structs.Add(Spoiled(Clang.PositionOf(typedef.Location), [name], IsForeign(typedef), problem));
        }
    }

    /// <summary>Nothing, unless it is a struct or a union that is defined, or one of the unknown types.</summary>
    private int? IndexOf(CXType type)
    {
        CXCursor declaration = clang.getTypeDeclaration(Elements.Canonical(type));
        CXCursor definition = declaration.Definition;
        if (definition.Kind is not (CXCursor_StructDecl or CXCursor_UnionDecl))
        {
            return unknownTypes.TryGetValue(Clang.NameOf(declaration), out int unknown) ? unknown : null;
        }

        if (!indices.TryGetValue(definition, out int index))
        {
            CStruct read = Read(definition);
            indices[definition] = index = structs.Count;
            structs.Add(read);
        }

        return index;
    }

    private CStruct Read(CXCursor definition)
    {
        List<string> names = definition.IsAnonymous ? [] : [Clang.NameOf(definition)];
        Position position = Clang.PositionOf(definition.Location);
        if (problems.Of(definition) is string problem)
        {
            return Spoiled(position, names, IsForeign(definition), problem);
        }

        // A bit-field with no name only moves the next one.
        List<CField> fields = [.. Clang.FieldsOf(definition.Type).Select(ReadField).Where(field => field is not { Name: "", Bits: not null })];
        return new CStruct(names, position, IsForeign(definition), definition.Type.SizeOf, definition.Type.AlignOf, fields, Problem: null);
    }

    private CField ReadField(CXCursor field)
    {
        (CXType type, long? length) = Elements.Of(field.Type);
        CElement element = new(Elements.KindOf(type), type.SizeOf, Elements.IsSigned(type), IndexOf(type));

        // clang spells whatever has no name by its place, in brackets.
        string name = Clang.NameOf(field) is string written && !written.Contains('(') ? written : "";
        string spelling = Clang.Text(field.Type.Spelling);
        if (element.Struct is int index && structs[index].Names is [])
        {
            bool isUnion = clang.getTypeDeclaration(Elements.Canonical(type)).Kind == CXCursor_UnionDecl;
            spelling = (isUnion ? "union" : "struct") + (length is null ? "" : $"[{length}]");
        }

        return new CField(name, spelling, field.OffsetOfField, field.IsBitField ? field.FieldDeclBitWidth : null, length, element);
    }

    private List<StructUse?> SignatureOf(CXCursor function)
    {
        IEnumerable<CXType> parameters = Enumerable.Range(0, Math.Max(function.NumArguments, 0)).Select(number => function.GetArgument((uint)number).Type);
        return [.. parameters.Prepend(function.ResultType).Select(type => UseOf(type, pointers: 0))];
    }

    private StructUse? UseOf(CXType type, int pointers) => Elements.Canonical(type) switch
    {
        { kind: CXType_Pointer } pointer => UseOf(pointer.PointeeType, pointers + 1),
        { kind: CXType_ConstantArray or CXType_IncompleteArray or CXType_VariableArray } array => UseOf(array.ArrayElementType, pointers + 1),
        _ => IndexOf(type) is int index ? new StructUse(index, pointers) : null,
    };
}
