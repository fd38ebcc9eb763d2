//! The instance that a repro passes to native code. Its fields are numbered from 1, so that each can be found again.

use itertools::Itertools;

use crate::command::console::printable;
use crate::command::generate::csharp;
use crate::model::{Declaration, Primitive, Scope, Storage, Type, Unmanaged};

/// More would not be read. This also ends the search in a struct that holds itself.
const MOST_FIELDS: usize = 100;
const LONGEST_ARRAY: u32 = 1 << 20;

/// A runtime will not pass a handle that is null, and asks one only for its value.
const ANY_HANDLE: &str = "new Microsoft.Win32.SafeHandles.SafeFileHandle((IntPtr)1, false)";

pub struct Instance {
    /// The method `Filled`.
    pub method: String,
    /// For an interpolated string: the numbers and the text that it sets in `value`.
    pub values: String,
}

pub fn filled(scope: &Scope<'_>, subject: &Type, declaration: &Declaration) -> Instance {
    let name = spell(subject);
    if declaration.is_abstract {
        let method = format!("    static {} Filled() => null; // It is abstract.\n", printable(&name));
        return Instance { method, values: String::new() };
    }
    let blank = if declaration.kind.is_struct() { "default".to_owned() } else { blank_object(subject) };
    let mut filler = Filler { scope, statements: Vec::new(), values: Vec::new(), fields: 0 };
    filler.fill_fields("value", subject);
    let statements = [vec![format!("{name} value = {blank};")], filler.statements, vec!["return value;".to_owned()]];
    let body = statements.iter().flatten().map(|it| format!("        {}\n", printable(it))).join("");
    Instance {
        method: format!("    static unsafe {} Filled()\n    {{\n{body}    }}\n", printable(&name)),
        values: printable(&filler.values.iter().map(|place| format!("{{{place}}}")).join(", ")),
    }
}

fn blank_object(class: &Type) -> String {
    format!("({0})RuntimeHelpers.GetUninitializedObject(typeof({0}))", spell(class))
}

fn spell(ty: &Type) -> String {
    csharp::spell(ty, &[])
}

struct Filler<'a> {
    scope: &'a Scope<'a>,
    statements: Vec<String>,
    /// The places that can be printed.
    values: Vec<String>,
    fields: usize,
}

impl Filler<'_> {
    /// The framework's fields are private.
    fn fill_fields(&mut self, place: &str, ty: &Type) {
        let levels: Vec<_> = self.scope.ancestry(ty).filter(|(_, it)| !it.of_framework).collect();
        for (level, owner) in levels.iter().rev() {
            let place = if **level == *ty { place.to_owned() } else { format!("(({}){place})", spell(level)) };
            for field in &owner.fields {
                let (place, ty) = (format!("{place}.{}", field.name), field.ty.substitute(level.parts()));
                // In a union, another field would take an object for one of its own type.
                let has_rival =
                    field.offset.is_some() && owner.fields.iter().filter(|it| it.offset == field.offset).count() > 1;
                match (&*ty, field.marshal.filter(|it| it.native == Unmanaged::ByValArray).and_then(|it| it.count)) {
                    _ if has_rival && self.scope.is_reference(&ty) => {}
                    (Type::Array(element, rank), Some(length @ 1..=LONGEST_ARRAY)) => {
                        self.fill_array(&place, &ty, element, *rank, length)
                    }
                    _ => self.fill(&place, &ty),
                }
            }
        }
    }

    fn fill_array(&mut self, place: &str, array: &Type, element: &Type, rank: u8, length: u32) {
        let (ones, zeros) = ("1, ".repeat(usize::from(rank) - 1), "0, ".repeat(usize::from(rank) - 1));
        let made = format!("Array.CreateInstance(typeof({}), {ones}{length})", spell(element));
        self.statements.push(format!("{place} = ({}){made};", spell(array)));
        // An array's classes are passed as pointers, and not in place.
        if *element == Type::String || !self.scope.is_reference(element) {
            for index in [0, length - 1].into_iter().dedup() {
                self.fill(&format!("{place}[{zeros}{index}]"), element);
            }
        }
    }

    /// Delegates and COM objects stay null, and arrive as zeros.
    fn fill(&mut self, place: &str, ty: &Type) {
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
            (Type::String, _) => format!("{place} = \"abc\";"),
            _ if self.scope.is_handle(ty) => format!("{place} = Unsafe.As<{}>({ANY_HANDLE});", spell(ty)),
            _ if self.scope.declaration(ty).is_some_and(|it| it.has_layout() && !it.is_abstract && !it.com_import) => {
                self.statements.push(format!("{place} = {};", blank_object(ty)));
                return self.fill_fields(place, ty);
            }
            _ => return,
        };
        self.values.extend(matches!(ty, Type::Primitive(_) | Type::String).then(|| place.to_owned()));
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
