//! Writes declarations as C# that compiles to the same metadata.

use std::fmt::Write;

use itertools::Itertools;

use crate::model::{CharSet, Declaration, Field, Kind, LayoutKind, Type};

pub const USINGS: &str =
    "using System;\nusing System.Runtime.CompilerServices;\nusing System.Runtime.InteropServices;\n";

/// The runtime knows the attribute by its name, but the compiler checks its use only when the length is an `int`.
pub const UNCHECKED_INLINE_ARRAY: &str = "\
// Lets an inline array that the compiler would reject reach the runtime.
#pragma warning disable CS0436
namespace System.Runtime.CompilerServices
{
    [CompilerGenerated]
    sealed class InlineArrayAttribute : Attribute
    {
        public InlineArrayAttribute(int length) { }
        public InlineArrayAttribute(uint length) { }
    }
}
";

/// Whether the declaration needs [`UNCHECKED_INLINE_ARRAY`].
pub fn is_bad_inline_array(declaration: &Declaration) -> bool {
    let one_plain_field = matches!(declaration.fields.as_slice(), [only] if !matches!(only.ty, Type::FixedBuffer(..)));
    declaration
        .inline_array
        .is_some_and(|length| length < 1 || !one_plain_field || declaration.layout_kind() == LayoutKind::Explicit)
}

/// A type in C#, as it is written under [`USINGS`].
pub fn spell(ty: &Type, parameters: &[crate::model::Name]) -> String {
    ty.csharp(parameters, &|name| match name.strip_prefix("System.") {
        Some(short) if !short.contains('.') => short.to_owned(),
        _ => name.to_owned(),
    })
}

/// A declaration whose names are C# identifiers, or are only for reading.
pub fn declaration(declaration: &Declaration) -> String {
    let Declaration { name, parameters, fields, .. } = declaration;
    let generic = if parameters.is_empty() { String::new() } else { format!("<{}>", parameters.iter().join(", ")) };
    let name = format!("{}{generic}", name.split('`').next().unwrap_or(name));
    let keyword = match declaration.kind {
        Kind::Enum => return format!("public enum {name} : {} {{ }}\n", fields.iter().map(|field| &field.ty).join("")),
        Kind::Delegate => return format!("public delegate void {name}();\n"),
        Kind::Interface => "interface",
        Kind::Class => "class",
        Kind::RefStruct => "ref struct",
        Kind::Struct => "struct",
    };
    let mut is_unsafe = false;
    for ty in declaration.types() {
        ty.walk(&mut |part| {
            is_unsafe |= matches!(part, Type::Pointer(_) | Type::FunctionPointer(_) | Type::FixedBuffer(..))
        });
    }
    let base = declaration.base.as_ref().map_or(String::new(), |base| format!(" : {}", spell(base, parameters)));
    let heading =
        format!("{}public {}{keyword} {name}{base}", attributes(declaration), if is_unsafe { "unsafe " } else { "" });
    let members: Vec<String> = fields.iter().map(|field| member(field, declaration)).collect();
    match members.as_slice() {
        [] => format!("{heading} {{ }}\n"),
        [only] => format!("{heading} {{ {only} }}\n"),
        _ => format!("{heading}\n{{\n    {}\n}}\n", members.join("\n    ")),
    }
}

fn attributes(declaration: &Declaration) -> String {
    let Declaration { kind, pack, size, charset, .. } = *declaration;
    let mut layout = format!("LayoutKind.{:?}", declaration.layout_kind());
    let bare = layout.len();
    for (name, value) in [("Pack", pack.into()), ("Size", size)].into_iter().filter(|&(_, value)| value > 0) {
        let _ = write!(layout, ", {name} = {value}");
    }
    if charset != CharSet::Ansi {
        let _ = write!(layout, ", CharSet = CharSet.{charset:?}");
    }
    // Left to itself, the compiler gives an empty struct a Size of 1.
    let needed = layout.len() > bare
        || declaration.layout_kind() != kind.default_layout()
        || (kind.is_struct() && declaration.fields.is_empty());
    let inline_array = declaration.inline_array.map(|length| match is_bad_inline_array(declaration) {
        true if length < 0 => format!("[InlineArray(unchecked((uint){length}))]\n"),
        true => format!("[InlineArray({length}u)]\n"),
        false => format!("[InlineArray({length})]\n"),
    });
    inline_array.into_iter().chain(needed.then(|| format!("[StructLayout({layout})]\n"))).collect()
}

fn member(field: &Field, owner: &Declaration) -> String {
    let offset = field.offset.map(|offset| format!("[FieldOffset({offset})] "));
    let marshal = field.marshal.map(|marshal| {
        let count = marshal.count.map_or(String::new(), |count| format!(", SizeConst = {count}"));
        let element =
            marshal.element.map_or(String::new(), |element| format!(", ArraySubType = UnmanagedType.{element:?}"));
        format!("[MarshalAs(UnmanagedType.{:?}{count}{element})] ", marshal.native)
    });
    let declarator = match field.ty {
        Type::FixedBuffer(element, length) => format!("fixed {} {}[{length}]", Type::from(element), field.name),
        _ => format!("{} {}", spell(&field.ty, &owner.parameters), field.name),
    };
    format!("{}{}public {declarator};", offset.unwrap_or_default(), marshal.unwrap_or_default())
}
