//! Writes a user's type as C# to paste, as near to their source as its declaration tells.

use itertools::Itertools;

use super::names::{parameter, property};
use crate::command::generate::csharp::{attributes, is_unsafe, marshal_as, where_clause};
use crate::model::without_file_prefix;
use crate::model::{Declaration, Field, Kind, Type, unqualified};

const KEYWORDS: &str = "abstract as base bool break byte case catch char checked class const continue decimal default \
    delegate do double else enum event explicit extern false finally fixed float for foreach goto if implicit in int \
    interface internal is lock long namespace new null object operator out override params private protected public \
    readonly ref return sbyte sealed short sizeof stackalloc static string struct switch this throw true try typeof \
    uint ulong unchecked unsafe ushort using virtual void volatile while";

pub fn lines(declaration: &Declaration) -> Vec<String> {
    let members = declaration.fields.iter().map(|field| format!("    {}", member(field, declaration)));
    let attributes = attributes(declaration);
    let opening = attributes.lines().map(str::to_owned).chain([heading(declaration), "{".to_owned()]);
    opening.chain(members).chain(["}".to_owned()]).collect()
}

fn heading(declaration: &Declaration) -> String {
    let parameters = &declaration.parameters;
    let keyword = match declaration.kind {
        Kind::RefStruct => "ref struct",
        Kind::Struct => "struct",
        _ if declaration.is_abstract => "abstract class",
        _ => "class",
    };
    // The first parameters are those of the types that it is nested in.
    let innermost = declaration.name.rsplit('+').next().unwrap_or_default();
    let arity = innermost.rsplit_once('`').and_then(|(_, arity)| arity.parse().ok()).unwrap_or(0);
    let outer = parameters.len().saturating_sub(arity);
    let own = &parameters[outer..];
    format!(
        "{}{keyword} {}{}{}{}",
        if is_unsafe(declaration) { "unsafe " } else { "" },
        identifier(&without_file_prefix(declaration.simple_name())),
        if own.is_empty() { String::new() } else { format!("<{}>", own.iter().join(", ")) },
        declaration.base.as_ref().map_or(String::new(), |base| format!(" : {}", spell(base, declaration))),
        (outer as u16..parameters.len() as u16)
            .filter_map(|it| where_clause(declaration, it, &|ty| spell(ty, declaration)))
            .format("")
    )
}

fn member(field: &Field, owner: &Declaration) -> String {
    let attribute = |target: &str| {
        let all = field
            .offset
            .map(|offset| format!("FieldOffset({offset})"))
            .into_iter()
            .chain(field.marshal.map(marshal_as));
        all.map(|it| format!("[{target}{it}] ")).collect::<String>()
    };
    let ty = spell(&field.ty, owner);
    if let Some(name) = property(&field.name) {
        // An explicit implementation has its interface's name in its own, and takes no modifier.
        let access = if name.contains('.') { "" } else { "public " };
        format!("{}{access}{ty} {} {{ get; set; }}", attribute("field: "), identifier(name))
    } else if let Some(name) = parameter(&field.name).map(identifier) {
        format!(
            "private {ty} {name}; // Add \"= {name}\": only a field of your own can be moved, not a captured parameter."
        )
    } else if let Type::FixedBuffer(element, length) = field.ty {
        format!("{}public fixed {} {}[{length}];", attribute(""), Type::from(element), identifier(&field.name))
    } else {
        format!("{}public {ty} {};", attribute(""), identifier(&field.name))
    }
}

/// The file's `using`s are unknown, so only the owner's own namespace is left out.
fn spell(ty: &Type, owner: &Declaration) -> String {
    let own = namespace(unqualified(&owner.name));
    ty.csharp(&owner.parameters, &|name| {
        without_file_prefix(if namespace(name) == own { &name[own.len()..] } else { name })
    })
}

/// With its last dot.
fn namespace(name: &str) -> &str {
    let outermost = name.split('+').next().unwrap_or(name);
    &name[..outermost.rfind('.').map_or(0, |dot| dot + 1)]
}

fn identifier(name: &str) -> String {
    if KEYWORDS.split(' ').contains(&name) { format!("@{name}") } else { name.to_owned() }
}
