using System;
using System.Collections.Generic;
using System.Linq;
using ClangSharp.Interop;
using static ClangSharp.Interop.CXCursorKind;
using static ClangSharp.Interop.CXTypeKind;

namespace ClrLayout.Headers;

/// <summary>Tells which layouts cannot be trusted. After an error clang goes on with a guess, and gives sizes for that too.</summary>
internal sealed class Problems
{
    private readonly ILookup<string, Error> errorsByFile;
    private readonly Doubts doubts;
    private readonly Dictionary<CXCursor, string?> known = [];

    public Problems(TranslationUnit unit, List<Error> firstErrors)
    {
        doubts = new Doubts(unit, firstErrors);
        errorsByFile = unit.Errors.ToLookup(error => error.Position.File);

        // With no macro of that name, "struct S { ... } PACKED;" declares a variable, and is no error.
        foreach (CXCursor variable in Clang.ChildrenOf(unit.Root).Where(it => it.Kind == CXCursor_VarDecl && LooksLikeMacro(Clang.NameOf(it))))
        {
            if (Clang.ChildrenOf(variable) is [{ Kind: CXCursor_StructDecl or CXCursor_UnionDecl } definition])
            {
                known[definition] = At(variable, $"'{Clang.NameOf(variable)}' is not defined as a macro");
            }
        }
    }

    /// <summary>The first error in the declaration of a type, or in one that its size depends on.</summary>
    public string? Of(CXCursor declaration)
    {
        if (!known.TryGetValue(declaration, out string? problem))
        {
            known[declaration] = null; // An enum's constants name each other.
            known[declaration] = problem = ErrorWithin(declaration) ?? OfParts(declaration)
                ?? (clang.isInvalidDeclaration(declaration) != 0 ? At(declaration, "clang cannot read this declaration") : null);
        }

        return problem;
    }

    private static bool LooksLikeMacro(string name) => name.StartsWith("__", StringComparison.Ordinal) || !name.Any(char.IsLower);

    private static string At(CXCursor cursor, string message) => new Error(Clang.PositionOf(cursor.Location), message).ToString();

    private static string? First(IEnumerable<string?> problems) => problems.FirstOrDefault(problem => problem is not null);

    /// <summary>With no macro of that name, <c>struct PACKED { ... }</c> has that for its tag, and is no error.</summary>
    private static string? OfTag(CXCursor definition)
    {
        string tag = Clang.NameOf(definition);
        bool isAttribute = LooksLikeMacro(tag) && tag.TrimEnd('_').EndsWith("packed", StringComparison.OrdinalIgnoreCase);
        return isAttribute ? At(definition, $"'{tag}' is not defined as a macro") : null;
    }

    /// <summary>Whole lines count, since an unknown attribute can stand just before or after a definition.</summary>
    private string? ErrorWithin(CXCursor declaration)
    {
        (Position start, Position end) = (Clang.PositionOf(declaration.Extent.Start), Clang.PositionOf(declaration.Extent.End));
        return errorsByFile[start.File].FirstOrDefault(error => error.Position.Line >= start.Line && error.Position.Line <= end.Line)?.ToString();
    }

    private string? OfParts(CXCursor declaration) => declaration.Kind switch
    {
        CXCursor_TypedefDecl => OfType(clang.getTypedefDeclUnderlyingType(declaration)) ?? OfExpressionsIn(declaration),
        CXCursor_EnumDecl => First(Clang.ChildrenOf(declaration).Select(OfExpressionsIn)),
        _ => OfTag(declaration) ?? doubts.About(declaration) ?? First(Clang.ChildrenOf(declaration).Select(OfMember)),
    };

    private string? OfMember(CXCursor member) => member.Kind switch
    {
        CXCursor_FieldDecl => OfType(member.Type) ?? OfExpressionsIn(member),
        CXCursor_StructDecl or CXCursor_UnionDecl when clang.Cursor_isAnonymousRecordDecl(member) != 0 => Of(member),
        _ => null,
    };

    private string? OfType(CXType type) => type.kind switch
    {
        CXType_Elaborated => OfType(type.NamedType),
        CXType_Atomic => OfType(clang.Type_getValueType(type)),
        CXType_Typedef or CXType_Record or CXType_Enum => Of(clang.getTypeDeclaration(type)),
        CXType_ConstantArray or CXType_IncompleteArray => OfType(type.ArrayElementType),
        _ => null,
    };

    /// <summary>An array's length and a bit-field's width can come from an enum's constant, or from the size of a type.</summary>
    private string? OfExpressionsIn(CXCursor parent) => First(Clang.ChildrenOf(parent).Where(child => clang.isExpression(child.Kind) != 0).Select(OfExpression));

    private string? OfExpression(CXCursor expression) => expression.Kind switch
    {
        CXCursor_DeclRefExpr when expression.Referenced is { Kind: CXCursor_EnumConstantDecl } constant => Of(constant.SemanticParent),
        CXCursor_TypeRef => OfType(expression.Type),
        _ => First(Clang.ChildrenOf(expression).Select(OfExpression)),
    };
}
