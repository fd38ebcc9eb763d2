using System;
using System.Reflection;

namespace ClrLayout.Host;

/// <summary>A type with <see cref="Bits"/> takes its layout from an attribute, whose argument is an <c>ExtendedLayoutKind</c>.</summary>
internal static class ExtendedLayouts
{
    public const TypeAttributes Bits = TypeAttributes.LayoutMask;
    public const string Namespace = "System.Runtime.InteropServices";
    public const string Attribute = "ExtendedLayoutAttribute";
    public const string KindEnum = "ExtendedLayoutKind";

    /// <summary>What a declaration calls each kind, in the order of their numbers.</summary>
    private static readonly string[] Names = ["c-struct", "c-union"];

    /// <summary>A kind that is missing, or that a later release adds, is just "extended".</summary>
    public static string NameOf(int? kind) => kind is int number && number >= 0 && number < Names.Length ? Names[number] : "extended";

    public static int? KindOf(string? name) => Array.IndexOf(Names, name) is int number and >= 0 ? number : null;
}
