using System.Collections.Generic;
using System.Linq;
using ClangSharp.Interop;
using static ClangSharp.Interop.CXTypeKind;

namespace ClrLayout.Headers;

/// <summary>What a C type holds, behind its typedefs and arrays.</summary>
internal static class Elements
{
    private static readonly string[] AsWideAsPointers = ["size_t", "ssize_t", "ptrdiff_t", "intptr_t", "uintptr_t"];

    /// <summary>These can be a <c>long</c> on one platform, and keep their width on another where a <c>long</c> does not.</summary>
    private static readonly string[] OfFixedWidth =
        ["int64_t", "uint64_t", "int32_t", "uint32_t", "intmax_t", "uintmax_t", "int_least64_t", "uint_least64_t", "int_fast64_t", "uint_fast64_t", "time_t"];

    /// <summary>The type of the innermost elements, and how many there are if it is an array at all.</summary>
    public static (CXType Element, long? Length) Of(CXType type)
    {
        CXType bare = Spellings(type).Last();
        if (bare.kind is not (CXType_ConstantArray or CXType_IncompleteArray))
        {
            return (type, null);
        }

        (CXType element, long? inner) = Of(bare.ArrayElementType);
        return (element, bare.kind == CXType_ConstantArray ? bare.ArraySize * (inner ?? 1) : 0);
    }

    public static CXType Canonical(CXType type) => Spellings(type).Last().CanonicalType;

    /// <summary>The kinds of integer say how its width follows the platform.</summary>
    public static string KindOf(CXType type)
    {
        List<string> typedefs = [.. Spellings(type).Where(it => it.kind == CXType_Typedef).Select(it => Clang.Text(clang.getTypedefName(it)))];
        return Canonical(type).kind switch
        {
            CXType_Record => "struct",
            CXType_Pointer or CXType_BlockPointer => "pointer",
            CXType_Float or CXType_Double => "float",
            not (CXType_Bool or CXType_Enum or (>= CXType_Char_U and <= CXType_Int128)) => "other",
            _ when typedefs.Intersect(AsWideAsPointers).Any() => "native-integer",
            CXType_Long or CXType_ULong when !typedefs.Intersect(OfFixedWidth).Any() => "long",
            _ => "integer",
        };
    }

    public static bool IsSigned(CXType type) => Canonical(type).kind is CXType_Enum or (>= CXType_SChar and <= CXType_Int128);

    /// <summary>The type, and then each that it is another name for.</summary>
    private static IEnumerable<CXType> Spellings(CXType type)
    {
        yield return type;
        CXType? next = type.kind switch
        {
            CXType_Elaborated => type.NamedType,
            CXType_Typedef => clang.getTypedefDeclUnderlyingType(clang.getTypeDeclaration(type)),
            CXType_Atomic => clang.Type_getValueType(type),
            CXType_Unexposed when type.CanonicalType.kind != CXType_Unexposed => type.CanonicalType,
            _ => null,
        };
        foreach (CXType spelling in next is CXType inner ? Spellings(inner) : [])
        {
            yield return spelling;
        }
    }
}
