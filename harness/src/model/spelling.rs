//! Writes a type in a corpus's spelling, in metadata's, and in C#'s.

use std::fmt::{self, Write};

use super::names::unqualified;
use super::types::{Name, Primitive, Type};

/// The keyword and the framework's name of each primitive, in the order of [`Primitive::ALL`].
const PRIMITIVES: [(&str, &str); 14] = [
    ("bool", "System.Boolean"),
    ("char", "System.Char"),
    ("sbyte", "System.SByte"),
    ("byte", "System.Byte"),
    ("short", "System.Int16"),
    ("ushort", "System.UInt16"),
    ("int", "System.Int32"),
    ("uint", "System.UInt32"),
    ("long", "System.Int64"),
    ("ulong", "System.UInt64"),
    ("float", "System.Single"),
    ("double", "System.Double"),
    ("nint", "System.IntPtr"),
    ("nuint", "System.UIntPtr"),
];

/// The type that a keyword stands for.
pub(crate) fn keyword_type(word: &str) -> Option<Type> {
    match word {
        "object" => Some(Type::Object),
        "string" => Some(Type::String),
        "void" => Some(Type::Void),
        _ => PRIMITIVES.iter().position(|(keyword, _)| *keyword == word).map(|index| Primitive::ALL[index].into()),
    }
}

impl Type {
    /// The keyword and the framework's name, for a type that has both.
    pub(crate) fn builtin_names(&self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Primitive(primitive) => Some(PRIMITIVES[*primitive as usize]),
            Self::Object => Some(("object", "System.Object")),
            Self::String => Some(("string", "System.String")),
            Self::Void => Some(("void", "System.Void")),
            _ => None,
        }
    }

    /// Spells `System.Int32` as `int` and so on in its parts, as signatures must.
    pub(crate) fn use_keywords(&mut self) {
        let builtins = Primitive::ALL.map(Self::from).into_iter().chain([Self::Object, Self::String, Self::Void]);
        let mut replace = |part: &mut Self| {
            let Self::Named(name, _) = &*part else { return };
            let has_name = |builtin: &Self| builtin.builtin_names().is_some_and(|(_, full)| name == full);
            if let Some(builtin) = builtins.clone().find(has_name) {
                *part = builtin;
            }
        };
        self.parts_mut().iter_mut().for_each(|part| part.rewrite(&mut replace));
    }

    /// The name that .NET's `Type.ToString()` gives.
    pub fn metadata_name(&self) -> String {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = self.write(&mut text, true);
        text
    }

    fn write(&self, out: &mut impl Write, as_metadata: bool) -> fmt::Result {
        match self {
            Self::Pointer(inner) | Self::ByRef(inner) | Self::Array(inner, _) => inner.write(out, as_metadata)?,
            Self::FixedBuffer(element, _) => Self::from(*element).write(out, as_metadata)?,
            Self::FunctionPointer(_) => out.write_str("delegate*")?,
            Self::Named(name, _) => out.write_str(if as_metadata { unqualified(name) } else { name })?,
            _ => {}
        }
        match self {
            Self::Pointer(_) => out.write_char('*'),
            Self::ByRef(_) => out.write_char('&'),
            Self::Array(_, rank) => out.write_str(&rank_suffix(*rank)),
            Self::FixedBuffer(_, length) => write!(out, "[{length}]"),
            Self::Parameter(index) => write!(out, "!{index}"),
            Self::FunctionPointer(parts) | Self::Named(_, parts) => {
                for (index, part) in parts.iter().enumerate() {
                    out.write_char(if index == 0 { '[' } else { ',' })?;
                    part.write(out, as_metadata)?;
                }
                out.write_str(if parts.is_empty() { "" } else { "]" })
            }
            _ => out.write_str(self.builtin_names().map_or("", |names| if as_metadata { names.1 } else { names.0 })),
        }
    }

    /// The type as C# spells it, with namespaces.
    pub(crate) fn csharp_name(&self) -> String {
        self.csharp(&[], &str::to_owned)
    }

    /// The same without namespaces.
    pub(crate) fn short_csharp_name(&self) -> String {
        self.csharp(&[], &|name| {
            let outermost = name.split(['+', '<']).next().unwrap_or(name);
            name[outermost.rfind('.').map_or(0, |dot| dot + 1)..].to_owned()
        })
    }

    /// The type as C# spells it. `parameters` names the generic parameters; `name` spells a declared type's name.
    pub(crate) fn csharp(&self, parameters: &[Name], name: &impl Fn(&str) -> String) -> String {
        let spell = |ty: &Type| ty.csharp(parameters, name);
        let list = |types: &[Type]| types.iter().map(spell).collect::<Vec<String>>().join(", ");
        match self {
            Self::Pointer(inner) => format!("{}*", spell(inner)),
            Self::ByRef(inner) => format!("ref {}", spell(inner)),
            Self::FunctionPointer(parts) => {
                let result_last: Vec<Type> = parts.iter().cycle().skip(1).take(parts.len()).cloned().collect();
                format!("delegate*<{}>", list(&result_last))
            }
            Self::Array(..) => {
                // C# lists the outermost array's rank first.
                let (mut element, mut ranks) = (self, String::new());
                while let Self::Array(inner, rank) = element {
                    ranks += &rank_suffix(*rank);
                    element = inner;
                }
                spell(element) + &ranks
            }
            Self::FixedBuffer(..) => format!("fixed {self}"),
            Self::Parameter(index) => parameters.get(usize::from(*index)).map_or(self.to_string(), |p| p.to_string()),
            Self::Named(full, _) if full == "System.Decimal" => "decimal".to_owned(),
            Self::Named(full, arguments) if full == "System.Nullable`1" => format!("{}?", list(arguments)),
            Self::Named(full, arguments) => {
                // Each level of nesting takes as many of the arguments as its name says.
                let mut rest = arguments.as_slice();
                let spelled = name(unqualified(full));
                let last = spelled.matches('+').count();
                let levels = spelled.split('+').enumerate().map(|(index, level)| {
                    let (simple, arity) = level.rsplit_once('`').unwrap_or((level, "0"));
                    let arity = if index == last { rest.len() } else { arity.parse().unwrap_or(0).min(rest.len()) };
                    let own = rest.split_off(..arity).unwrap_or_default();
                    if own.is_empty() { level.to_owned() } else { format!("{simple}<{}>", list(own)) }
                });
                levels.collect::<Vec<String>>().join(".")
            }
            _ => self.to_string(),
        }
    }
}

fn rank_suffix(rank: u8) -> String {
    format!("[{}]", ",".repeat(usize::from(rank.saturating_sub(1))))
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(out, false)
    }
}
