//! Writes declarations as C# that compiles to the same metadata.

use itertools::Itertools;

use super::csharp_methods::methods;
use crate::model::{
    CharSet, Constraint, Corpus, Declaration, Field, Kind, LayoutKind, MarshalAs, Name, Scope, StaticField, Type,
};

pub const USINGS: &str =
    "using System;\nusing System.Runtime.CompilerServices;\nusing System.Runtime.InteropServices;\n";

const ANY_GUID: &str = "11111111-2222-3333-4444-555555555555";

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
    let has_plain_layout = matches!(declaration.layout_kind(), LayoutKind::Auto | LayoutKind::Sequential);
    declaration.inline_array.is_some_and(|length| length < 1 || !one_plain_field || !has_plain_layout)
}

/// A type in C#, as it is written under [`USINGS`].
pub fn spell(ty: &Type, parameters: &[Name]) -> String {
    ty.csharp(parameters, &|name| match name.strip_prefix("System.") {
        Some(short) if !short.contains('.') => short.to_owned(),
        _ => name.to_owned(),
    })
}

/// Declarations whose names are C# identifiers, or are only for reading. A blank line stands between them.
pub fn declarations(all: &[Declaration]) -> String {
    let outermost =
        all.iter().filter(|it| it.enclosing_name().is_none_or(|name| all.iter().all(|other| other.name != name)));
    let most_interfaces = all.iter().map(|it| it.interface_arguments.len()).max().unwrap_or(0);
    let interfaces = (1..=most_interfaces).map(|number| format!("public interface IOver{number}<T> {{ }}\n"));
    let corpus: Corpus = all.iter().cloned().collect();
    outermost.map(|it| declaration(it, &corpus)).chain(interfaces).join("\n")
}

fn declaration(declaration: &Declaration, corpus: &Corpus) -> String {
    let (scope, all) = (Scope::new([corpus]), corpus.declarations());
    let Declaration { parameters, fields, .. } = declaration;
    let outer = scope.enclosing(declaration);
    let (outer_name, outer_parameters) = outer.map_or((0, 0), |it| (it.name.len() + 1, it.parameters.len()));
    let name = declaration.name[outer_name..].split('`').next().unwrap_or_default();
    let own_parameters = outer_parameters as u16..parameters.len() as u16;
    let generic = own_parameters.clone().map(|parameter| with_variance(declaration, parameter)).join(", ");
    let generic = if generic.is_empty() { generic } else { format!("<{generic}>") };
    let keyword = match declaration.kind {
        Kind::Enum => return format!("public enum {name} : {} {{ }}\n", fields.iter().map(|field| &field.ty).join("")),
        Kind::Delegate => return format!("public delegate void {name}{generic}();\n"),
        Kind::Interface => "interface",
        Kind::Class if declaration.is_abstract => "abstract class",
        Kind::Class => "class",
        Kind::RefStruct => "ref struct",
        Kind::Struct => "struct",
    };
    let over = |(number, argument): (u32, &Type)| format!("IOver{number}<{}>", spell(argument, parameters));
    let interfaces = (1..).zip(&declaration.interface_arguments).map(over);
    let bases = declaration
        .base
        .iter()
        .chain(&declaration.interfaces)
        .map(|base| spell(base, parameters))
        .chain(interfaces)
        .join(", ");
    let base = if bases.is_empty() { bases } else { format!(" : {bases}") };
    let constraints =
        own_parameters.filter_map(|parameter| where_clause(declaration, parameter, &|ty| spell(ty, parameters)));
    let oddities = declaration
        .oddities
        .iter()
        .map(|it| format!("// With {}, which C# cannot say.\n", it.words()))
        .unique()
        .join("");
    let heading = format!(
        "{oddities}{}public {}{keyword} {name}{generic}{base}{}",
        attributes(declaration),
        if is_unsafe(declaration) { "unsafe " } else { "" },
        constraints.format("")
    );
    let nested = all.iter().filter(|it| it.enclosing_name() == Some(&declaration.name));
    let members: Vec<String> = (fields.iter().map(|field| member(field, declaration)))
        .chain(declaration.statics.iter().map(|field| static_member(field, declaration)))
        .chain(methods(&scope, declaration, &|ty| spell(ty, parameters)))
        .chain(constructor(name, declaration, all))
        .chain(nested.map(|it| self::declaration(it, corpus).trim_end().replace('\n', "\n    ")))
        .collect();
    let text = match members.as_slice() {
        [] => format!("{heading} {{ }}\n"),
        [only] if !only.contains('\n') => format!("{heading} {{ {only} }}\n"),
        _ => format!("{heading}\n{{\n    {}\n}}\n", members.join("\n    ")),
    };
    // An inherited member can hide the enum, as `ContentType.CharSet` does.
    let is_undeclared = |it: &Declaration| it.base.as_ref().is_some_and(|base| scope.declaration(base).is_none());
    match scope.ancestry(&declaration.open_type()).any(|(_, it)| is_undeclared(it)) {
        true => text.replace("= CharSet.", "= System.Runtime.InteropServices.CharSet."),
        false => text,
    }
}

pub fn is_unsafe(declaration: &Declaration) -> bool {
    let mut found = false;
    for ty in declaration.all_types() {
        ty.walk(&mut |part| {
            found |= matches!(part, Type::Pointer(_) | Type::FunctionPointer(_) | Type::FixedBuffer(..))
        });
    }
    found
}

fn with_variance(declaration: &Declaration, parameter: u16) -> String {
    let words = [(Constraint::In, "in "), (Constraint::Out, "out ")];
    let variance = words.into_iter().find(|(it, _)| declaration.has_constraint(parameter, *it));
    format!("{}{}", variance.map_or("", |(_, word)| word), declaration.parameters[usize::from(parameter)])
}

pub fn where_clause(declaration: &Declaration, parameter: u16, spell: &dyn Fn(&Type) -> String) -> Option<String> {
    let words = |all: &[(Constraint, &str)]| -> Vec<String> {
        all.iter()
            .filter(|(it, _)| declaration.has_constraint(parameter, *it))
            .map(|(_, word)| (*word).to_owned())
            .collect()
    };
    let list = [
        words(&[(Constraint::Struct, "struct"), (Constraint::Class, "class"), (Constraint::Unmanaged, "unmanaged")]),
        declaration.bounds_of(parameter).map(spell).collect(),
        words(&[(Constraint::New, "new()"), (Constraint::AllowsRefStruct, "allows ref struct")]),
    ];
    let (name, list) = (&declaration.parameters[usize::from(parameter)], list.concat().join(", "));
    (!list.is_empty()).then(|| format!(" where {name} : {list}"))
}

/// A framework class may have no constructor that a derived class can call. An `extern` one calls none.
fn constructor(name: &str, declaration: &Declaration, all: &[Declaration]) -> Option<String> {
    let Some(Type::Named(base, _)) = &declaration.base else { return None };
    let is_framework = all.iter().all(|it| it.name != *base);
    // Before .NET 8 a method with no body must be an internal call. No runtime allows one in a generic class.
    let attribute =
        if declaration.parameters.is_empty() { "[MethodImpl(MethodImplOptions.InternalCall)] " } else { "" };
    is_framework.then(|| format!("{attribute}public extern {name}();"))
}

fn static_member(field: &StaticField, owner: &Declaration) -> String {
    let attribute = if field.thread_static { "[ThreadStatic] " } else { "" };
    format!("{attribute}public static {} {};", spell(&field.ty, &owner.parameters), field.name)
}

/// Each on a line of its own.
pub fn attributes(declaration: &Declaration) -> String {
    let inline_array = declaration.inline_array.map(|length| match is_bad_inline_array(declaration) {
        true if length < 0 => format!("[InlineArray(unchecked((uint){length}))]\n"),
        true => format!("[InlineArray({length}u)]\n"),
        false => format!("[InlineArray({length})]\n"),
    });
    let com_import = declaration.com_import.then(|| format!("[ComImport, Guid(\"{ANY_GUID}\")]\n"));
    inline_array.into_iter().chain(com_import).chain(layout_attribute(declaration)).collect()
}

fn layout_attribute(declaration: &Declaration) -> Option<String> {
    let (Declaration { kind, pack, size, charset, .. }, layout) = (declaration, declaration.layout_kind());
    let numbers = [("Pack", u32::from(*pack)), ("Size", *size)].into_iter().filter(|&(_, value)| value > 0);
    let charset = (*charset != CharSet::Ansi).then(|| format!(", CharSet = CharSet.{charset:?}"));
    let more: String = numbers.map(|(name, value)| format!(", {name} = {value}")).chain(charset).collect();
    if matches!(layout, LayoutKind::CStruct | LayoutKind::CUnion) {
        let remark = more.strip_prefix(", ").map(|more| format!(" // The real type has {more}, which C# cannot say."));
        return Some(format!("[ExtendedLayout({})]{}\n", layout.csharp(), remark.unwrap_or_default()));
    }
    // Left to itself, the compiler gives an empty struct a Size of 1.
    let is_empty_struct = kind.is_struct() && declaration.fields.is_empty();
    let is_needed = !more.is_empty() || layout != kind.default_layout() || is_empty_struct;
    is_needed.then(|| format!("[StructLayout({}{more})]\n", layout.csharp()))
}

fn member(field: &Field, owner: &Declaration) -> String {
    let offset = match field.offset {
        Some(offset) => format!("[FieldOffset({offset})] "),
        None if owner.layout_kind() != LayoutKind::Explicit => String::new(),
        None => "[FieldOffset(0)] /* The real field has no offset, which C# cannot say. */ ".to_owned(),
    };
    let marshal = field.marshal.map(|marshal| format!("[{}] ", marshal_as(marshal)));
    let declarator = match field.ty {
        Type::FixedBuffer(element, length) => format!("fixed {} {}[{length}]", Type::from(element), field.name),
        _ => format!("{} {}", spell(&field.ty, &owner.parameters), field.name),
    };
    format!("{offset}{}public {declarator};", marshal.unwrap_or_default())
}

/// The attribute, without its brackets.
pub fn marshal_as(marshal: MarshalAs) -> String {
    let count = marshal.count.map_or(String::new(), |count| format!(", SizeConst = {count}"));
    let element =
        marshal.element.map_or(String::new(), |element| format!(", ArraySubType = UnmanagedType.{element:?}"));
    format!("MarshalAs(UnmanagedType.{:?}{count}{element})", marshal.native)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_enum_is_named_in_full_only_where_a_framework_class_could_hide_it() {
        let all = [
            r#"{"name":"Mail","kind":"class","base":"System.Net.Mime.ContentType"}"#,
            r#"{"name":"Letter","kind":"class","base":"Mail","charset":"auto"}"#,
            r#"{"name":"Plain","kind":"class","charset":"unicode"}"#,
        ];
        let text = declarations(&all.map(|line| serde_json::from_str(line).unwrap()));
        assert!(text.contains("= System.Runtime.InteropServices.CharSet.Auto") && text.contains("= CharSet.Unicode"));
    }
}
