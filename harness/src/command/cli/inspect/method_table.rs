//! What SOS's `dumpmt` shows of a type: its method table, with its interfaces and its slots.

use anstyle::Style;
use serde_json::json;

use super::shown::Shown;
use crate::command::console::DIM;
use crate::command::grid::Grid;
use crate::command::inspect::{Value, display_name, metadata_name, parse_type};
use crate::command::inspector::{Details, MethodTable, Slot, TypeReference};
use crate::model::Type;
use crate::model::anatomy::Anatomy;

pub struct MethodTableView<'a> {
    pub shown: &'a Shown<'a>,
    pub ty: &'a Type,
    pub table: &'a MethodTable,
    pub details: &'a Details,
}

impl MethodTableView<'_> {
    fn parent(&self) -> Option<&MethodTable> {
        self.shown.dump.tables.get(&self.table.parent)
    }

    /// Where a type is the argument of its own interface, the runtime can keep just the generic interface.
    fn interface(&self, reference: &TypeReference) -> Type {
        let interface = parse_type(reference).unwrap_or(Type::named(&reference.name));
        let Some(generic) = self.shown.side.layouts.scope().declaration(&interface) else { return interface };
        if !interface.parts().is_empty() {
            return interface;
        }
        let mut own = Type::Named(generic.name.clone(), vec![self.ty.clone(); generic.parameters.len()]);
        own.use_keywords();
        own
    }

    pub fn facts(&self) -> Grid {
        let (table, details) = (self.table, self.details);
        let is_shared = parse_type(&table.ty).as_ref() != Some(self.ty);
        let shared = if is_shared { format!(", that of {}", display_name(&table.ty)) } else { String::new() };
        let parent = self.parent().map(|it| format!("{:#x} ({})", it.address, display_name(&it.ty)));
        let mut grid = Grid::new("ll");
        let mut row = |name: &str, value: &str| grid.row(Style::new(), [name, value]);
        row("method table", &format!("{:#x}{shared}", table.address));
        row("class", &format!("{:#x}", details.class));
        row("parent", parent.as_deref().unwrap_or("none"));
        row("module", if details.module.is_empty() { "in memory only" } else { &details.module });
        row("token", &format!("{:#010x}", details.token));
        row("base size", &table.base_size.to_string());
        row("component size", &table.component_size.to_string());
        row("has references", if details.has_references { "yes" } else { "no" });
        row("interfaces", &details.interfaces.len().to_string());
        details.interfaces.iter().for_each(|it| row("", &self.interface(it).csharp_name()));
        grid
    }

    pub fn slots(&self) -> Grid {
        let mut grid = Grid::new("rllll");
        grid.row(DIM, ["slot", "", "entry", "declared by", "method"]);
        for slot in &self.details.slots {
            let kind = if slot.is_virtual { "virtual" } else { "" };
            let entry = if slot.entry == 0 { "-".to_owned() } else { format!("{:#x}", slot.entry) };
            let method = slot.method.strip_prefix(&format!("{}.", slot.owner.name)).unwrap_or(&slot.method);
            grid.row(Style::new(), [&slot.number.to_string(), kind, &entry, &display_name(&slot.owner), method]);
        }
        grid
    }

    pub fn json(&self) -> serde_json::Value {
        let (table, details) = (self.table, self.details);
        let parent = |it: &MethodTable| json!({ "address": Value::Pointer(it.address), "type": metadata_name(&it.ty) });
        let slot = |slot: &Slot| {
            json!({
                "slot": slot.number,
                "virtual": slot.is_virtual,
                "method": slot.method,
                "declared_by": metadata_name(&slot.owner),
                "method_desc": Value::Pointer(slot.method_desc),
                "entry": Value::Pointer(slot.entry),
            })
        };
        json!({
            "address": Value::Pointer(table.address),
            "type": metadata_name(&table.ty),
            "class": Value::Pointer(details.class),
            "parent": self.parent().map(parent),
            "module": details.module,
            "token": details.token,
            "base_size": table.base_size,
            "component_size": table.component_size,
            "has_references": details.has_references,
            "interfaces": Vec::from_iter(details.interfaces.iter().map(|it| self.interface(it).metadata_name())),
            "slots": Vec::from_iter(details.slots.iter().map(slot)),
        })
    }
}
