using System.Collections.Generic;
using System.IO;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ClangSharp.Interop;

namespace ClrLayout.Headers;

/// <summary>libclang's callbacks and strings, as lists and as text.</summary>
internal static unsafe class Clang
{
    public static string Text(CXString text)
    {
        using (text)
        {
            return text.ToString();
        }
    }

    public static string NameOf(CXCursor cursor) => Text(clang.getCursorSpelling(cursor));

    public static List<CXCursor> ChildrenOf(CXCursor parent)
    {
        List<CXCursor> children = [];
        _ = clang.visitChildren(parent, &AddChild, Unsafe.AsPointer(ref children));
        return children;
    }

    /// <summary>Unlike a struct's children, these include the fields that stand for its anonymous members.</summary>
    public static List<CXCursor> FieldsOf(CXType type)
    {
        List<CXCursor> fields = [];
        _ = clang.Type_visitFields(type, &AddField, Unsafe.AsPointer(ref fields));
        return fields;
    }

    /// <summary>Within a macro, it is where the macro is used.</summary>
    public static Position PositionOf(CXSourceLocation location)
    {
        location.GetExpansionLocation(out CXFile file, out uint line, out uint column, out _);
        string path = Text(file.Name);
        return new Position(path == "" ? "the command line" : ShortPath(path), line, column);
    }

    private static string ShortPath(string path)
    {
        string relative = Path.GetRelativePath(".", path);
        return relative.Length < path.Length || !Path.IsPathRooted(path) ? relative : Path.GetFullPath(path);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static CXChildVisitResult AddChild(CXCursor child, CXCursor parent, void* list)
    {
        Unsafe.AsRef<List<CXCursor>>(list).Add(child);
        return CXChildVisitResult.CXChildVisit_Continue;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static CXVisitorResult AddField(CXCursor field, void* list)
    {
        Unsafe.AsRef<List<CXCursor>>(list).Add(field);
        return CXVisitorResult.CXVisit_Continue;
    }
}
