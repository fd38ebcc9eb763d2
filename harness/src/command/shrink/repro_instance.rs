//! The instance that a repro passes to native code. Its fields are numbered from 1, so that each can be found again.

use itertools::Itertools;

use crate::command::console::printable;
use crate::command::generate::csharp;
use crate::model::{Declaration, LayoutKind, Primitive, Scope, Storage, Type};

/// More would not be read. This also ends the search in a struct that holds itself.
const MOST_FIELDS: usize = 100;

/// A runtime will not pass a handle that is null, and asks one only for its value.
const ANY_HANDLE: &str = "new Microsoft.Win32.SafeHandles.SafeFileHandle((IntPtr)1, false)";

/// The method `Filled`.
pub fn method(scope: &Scope<'_>, subject: &Type, declaration: &Declaration) -> String {
    let name = spell(subject);
    if declaration.is_abstract {
        return format!("    static {} Filled() => null; // It is abstract.\n", printable(&name));
    }
    let blank = match declaration.kind.is_struct() {
        true => "default".to_owned(),
        false => format!("({name})RuntimeHelpers.GetUninitializedObject(typeof({name}))"),
    };
    let mut filler = Filler { scope, statements: Vec::new(), fields: 0 };
    filler.fill_fields("value", subject);
    let statements = [vec![format!("{name} value = {blank};")], filler.statements, vec!["return value;".to_owned()]];
    let body = statements.iter().flatten().map(|it| format!("        {}\n", printable(it))).join("");
    format!("    static unsafe {} Filled()\n    {{\n{body}    }}\n", printable(&name))
}

fn spell(ty: &Type) -> String {
    csharp::spell(ty, &[])
}

struct Filler<'a> {
    scope: &'a Scope<'a>,
    statements: Vec<String>,
    fields: usize,
}

impl Filler<'_> {
    /// The framework's fields are private.
    fn fill_fields(&mut self, place: &str, ty: &Type) {
        let levels: Vec<_> = self.scope.ancestry(ty).filter(|(_, it)| !it.of_framework).collect();
        for (level, owner) in levels.iter().rev() {
            let place = if **level == *ty { place.to_owned() } else { format!("(({}){place})", spell(level)) };
            for field in &owner.fields {
                self.fill(&format!("{place}.{}", field.name), &field.ty.substitute(level.parts()), owner);
            }
        }
    }

    /// Arrays and other objects stay null, and arrive as zeros.
    fn fill(&mut self, place: &str, ty: &Type, owner: &Declaration) {
        self.fields += 1;
        if self.fields > MOST_FIELDS {
            return;
        }
        let statement = match (ty, self.scope.storage(ty)) {
            (_, Storage::Struct(_)) => return self.fill_fields(place, ty),
            (_, Storage::Buffer(element, length)) => {
                format!("for (int i = 0; i < {length}; i++) {place}[i] = {};", self.literal(element))
            }
            (Type::Primitive(primitive), _) => format!("{place} = {};", self.literal(*primitive)),
            (_, Storage::Scalar(_)) => format!("{place} = ({}){};", spell(ty), self.literal(Primitive::Int)),
            // In a union, another field would take the string for an object of its own type.
            (Type::String, _) if owner.layout_kind() != LayoutKind::Explicit => format!("{place} = \"abc\";"),
            _ if self.scope.is_handle(ty) => format!("{place} = Unsafe.As<{}>({ANY_HANDLE});", spell(ty)),
            _ => return,
        };
        self.statements.push(statement);
    }

    fn literal(&self, primitive: Primitive) -> String {
        match primitive {
            Primitive::Bool => "true".to_owned(),
            Primitive::Char => "'a'".to_owned(),
            _ => (self.statements.len() + 1).to_string(),
        }
    }
}
