//! All of a random declaration but its fields: its name, generic parameters, attributes and base class.

use compact_str::format_compact;

use super::builder::Builder;
use super::estimate::{Estimate, Known};
use super::field_types::Position;
use super::numbers::ALL_BITS;
use crate::model::{CharSet, Constraint, Declaration, Kind, LayoutKind, View};

const PARAMETER_NAMES: [&str; 6] = ["T", "U", "V", "W", "X", "Y"];
/// Each generation names its fields with a letter of its own.
pub const DEEPEST_INHERITANCE: u8 = 25;

impl Builder<'_> {
    /// A class or a struct with only its name. It may be nested in an earlier one.
    pub fn blank_plain(&mut self, index: u64) -> Declaration {
        let mut declaration = self.blank(index);
        if self.chance(self.features.nesting / 2)
            && let Some(enclosing) = self.latest_to_enclose(&declaration, false)
        {
            declaration.name = format_compact!("{}+{}", enclosing.name, declaration.name);
        }
        declaration
    }

    fn latest_to_enclose(&self, nested: &Declaration, is_generic: bool) -> Option<&Declaration> {
        let mut candidates = self.declarations.iter().rev().filter(|it| it.kind != Kind::Enum);
        candidates.find(|it| it.parameters.is_empty() != is_generic && it.assembly == nested.assembly)
    }

    fn blank(&mut self, index: u64) -> Declaration {
        let kind = if self.chance(self.features.classes) {
            Kind::Class
        } else if self.chance(self.features.ref_structs) {
            Kind::RefStruct
        } else {
            Kind::Struct
        };
        let is_in_library = index % super::group::GROUP < self.features.in_library.into();
        let assembly = is_in_library.then(|| "Library".into());
        Declaration { assembly, ..Declaration::new(Self::plain_name(kind, index), kind) }
    }

    /// One with generic parameters. It may be nested in an earlier generic type, whose parameters then come first.
    pub fn blank_generic(&mut self, index: u64) -> Declaration {
        let mut declaration = self.blank(index);
        let enclosing = self.latest_to_enclose(&declaration, true).map(|it| (it.name.clone(), it.constraints.clone()));
        let (prefix, own) = match enclosing.filter(|_| self.chance(self.features.nesting)) {
            Some((name, constraints)) => {
                let has_room = constraints.len() < PARAMETER_NAMES.len();
                declaration.constraints = constraints;
                (format_compact!("{name}+"), usize::from(has_room && self.chance(40)))
            }
            None => ("".into(), self.pick(&[1, 1, 1, 1, 1, 2, 2, 2, 3, 4])),
        };
        declaration.name = match own {
            0 => format_compact!("{prefix}G{index}"),
            _ => format_compact!("{prefix}G{index}`{own}"),
        };
        for _ in 0..own {
            declaration.constraints.push(self.constraint().into_iter().collect());
        }
        let names = PARAMETER_NAMES.iter().take(declaration.constraints.len());
        declaration.parameters = names.map(|&name| name.into()).collect();
        declaration
    }

    fn constraint(&mut self) -> Option<Constraint> {
        if !self.chance(self.features.constraints) {
            None
        } else if self.capabilities.ref_struct_arguments && self.chance(60) {
            Some(Constraint::AllowsRefStruct)
        } else {
            Some(self.pick(&[Constraint::Struct, Constraint::Struct, Constraint::Class]))
        }
    }

    pub fn add_attributes(&mut self, declaration: &mut Declaration) {
        let (kind, is_generic) = (declaration.kind, !declaration.parameters.is_empty());
        let may_be_extended = kind == Kind::Struct || (kind == Kind::RefStruct && self.features.reckless > 0);
        // C# lets such a struct have no other attribute of layout.
        if may_be_extended && self.chance(self.features.extended / if kind == Kind::Struct { 1 } else { 4 }) {
            declaration.layout = Some(self.pick(&[LayoutKind::CStruct, LayoutKind::CUnion]));
            return;
        }
        let layout = if self.chance(self.features.explicit) && (!is_generic || self.chance(self.features.reckless)) {
            LayoutKind::Explicit
        } else if self.chance(self.features.auto * if kind == Kind::Class { 3 } else { 2 } / 2) {
            LayoutKind::Auto
        } else {
            LayoutKind::Sequential
        };
        declaration.layout = Some(layout).filter(|&layout| layout != kind.default_layout());
        if self.chance(self.features.pack) {
            declaration.pack = self.pick(&[1, 1, 2, 2, 4, 4, 8, 8, 16, 32, 64, 128]);
        }
        if self.chance(self.features.size) {
            let most = self.pick(&[4, 16, 40, 130]);
            declaration.size = self.small_or_large(most, ALL_BITS);
        }
        if self.chance(self.features.charset) {
            declaration.charset = self.pick(&[CharSet::Unicode, CharSet::Auto]);
        }
        declaration.com_import = kind == Kind::Class && !is_generic && self.chance(self.features.com_import);
        if declaration.com_import && !self.chance(self.features.reckless) {
            declaration.layout = None;
        }
        declaration.is_abstract = kind == Kind::Class && self.chance(2);
    }

    /// Perhaps gives a class a base class. Returns what it inherits, and how many base classes of ours it then has.
    pub fn add_base(&mut self, declaration: &mut Declaration) -> (Estimate, u8) {
        // C# allows a ComImport class no base class.
        if declaration.kind != Kind::Class || declaration.com_import {
            return Default::default();
        }
        let capabilities = self.capabilities;
        if self.chance(self.features.framework_bases)
            && let Some(base) = self.one_of(&capabilities.framework.classes)
        {
            return self.derive_from(base, declaration);
        }
        if self.classes.is_empty() || !self.chance(self.features.inheritance) {
            return Default::default();
        }
        let base = self.earlier(|builder| &builder.classes);
        if base.generation < DEEPEST_INHERITANCE { self.derive_from(&base, declaration) } else { Default::default() }
    }

    fn derive_from(&mut self, base: &Known, declaration: &mut Declaration) -> (Estimate, u8) {
        let is_forbidden = base.is_auto && declaration.layout.is_some();
        if is_forbidden && !self.chance(self.features.reckless / 2) {
            if self.capabilities.view == View::Marshalled {
                return Default::default();
            }
            declaration.layout = None;
        }
        let (ty, estimate) = self.instantiate(base, Position::outside(declaration));
        declaration.base = Some(ty);
        // It implements none of its base class's abstract methods.
        declaration.is_abstract |= base.is_abstract;
        (estimate, base.generation + 1)
    }
}
