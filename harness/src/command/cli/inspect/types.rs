//! `--type`: a type's layout, its method table, its statics and a few instances.

use std::fmt::Write;

use anstyle::Style;
use serde::Serialize;
use serde_json::json;

use super::Shown;
use super::json::{self, Instance};
use crate::command::cli::layouts::Format;
use crate::command::cli::output::show;
use crate::command::console::{BOLD, DIM, YELLOW, counted, printable};
use crate::command::error::Result;
use crate::command::grid::Grid;
use crate::command::inspect::{Dump, Reader, Value, choose, display_name, parse_type};
use crate::command::probe::inspector::{Address, Details, MethodTable, Static, TypeReference};
use crate::command::show::{as_written, reasons, table};
use crate::model::anatomy::Anatomy;
use crate::model::{Name, Type};

pub struct Chosen {
    ty: Type,
    method_table: Address,
    details: Details,
}

/// Reads all that will be shown of the types, since that can bring in further ones.
pub fn read(dump: &mut Dump, texts: &[String]) -> Result<Vec<Chosen>> {
    let mut chosen = Vec::new();
    for (ty, method_table) in choose::types(dump, texts)? {
        let details = dump.inspector.details(method_table)?;
        let of_statics = details.statics.iter().map(|it| it.method_table);
        let named = of_statics.chain([method_table, dump.tables[&method_table].parent]);
        dump.describe(&named.filter(|&table| table != 0).collect::<Vec<Address>>())?;
        chosen.push(Chosen { ty, method_table, details });
    }
    dump.find_hidden_structs()?;
    Ok(chosen)
}

/// It gives what keeps the answer from being whole.
pub fn print(shown: &Shown<'_>, chosen: &[Chosen]) -> Result<Vec<String>> {
    for Chosen { ty, method_table, details } in chosen {
        let view = TypeView { shown, ty, table: &shown.dump.tables[method_table], details };
        match shown.format {
            Format::Table => show(&view.text()?)?,
            Format::Json => view.print_line()?,
        }
    }
    let unknown = chosen.iter().filter(|it| shown.side.layout(&it.ty).is_none());
    Ok(unknown.map(|it| format!("there is no layout for {}", it.ty.csharp_name())).collect())
}

struct TypeView<'a> {
    shown: &'a Shown<'a>,
    ty: &'a Type,
    table: &'a MethodTable,
    details: &'a Details,
}

#[derive(Serialize)]
struct StaticValue {
    name: Name,
    #[serde(skip)]
    declared: Option<Type>,
    #[serde(rename = "type")]
    type_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    thread: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    missing: Option<String>,
}

impl TypeView<'_> {
    fn reader(&self) -> Reader<'_> {
        Reader::new(&self.shown.dump.inspector, self.shown.side.layouts)
    }

    fn parent(&self) -> Option<&MethodTable> {
        self.shown.dump.tables.get(&self.table.parent)
    }

    /// Where a type is the argument of its own interface, the runtime can keep just the generic interface.
    fn interface(&self, reference: &TypeReference) -> Type {
        let interface = parse_type(reference).unwrap_or(Type::named(&reference.name));
        match self.shown.side.layouts.scope().declaration(&interface) {
            Some(generic) if interface.parts().is_empty() => {
                Type::Named(generic.name.clone(), vec![self.ty.clone(); generic.parameters.len()])
            }
            _ => interface,
        }
    }

    fn statics(&self) -> Result<Vec<StaticValue>> {
        let declaration = self.shown.side.layouts.scope().declaration(self.ty);
        let read = |Static { name, thread, address, missing, .. }: &Static| {
            let field = declaration.and_then(|it| it.statics.iter().find(|field| field.name == *name));
            let declared = field.map(|field| field.ty.substitute(self.ty.parts()).into_owned());
            let value = declared.as_ref().filter(|_| missing.is_none()).map(|ty| self.reader().value(ty, *address));
            let (name, type_name, missing) =
                (name.clone(), declared.as_ref().map(Type::metadata_name), missing.clone());
            Ok(StaticValue { name, declared, type_name, thread: *thread, value: value.transpose()?, missing })
        };
        self.details.statics.iter().map(read).collect()
    }

    /// Its objects or, for a struct that has no boxes, the first elements of its arrays.
    fn instances(&self) -> Result<Vec<Instance>> {
        const MOST_ELEMENTS: usize = 5;
        let (shown, dump) = (self.shown, self.shown.dump);
        let instance = |address: Address, start: Address| {
            let glance = dump.inspector.glance(address)?;
            let text = (address != start && glance.text.is_some()).then_some(Value::Reference(address, glance));
            Ok(Instance {
                address: Value::Pointer(address),
                values: Value::Fields(self.reader().instance(self.ty, start)?),
                text,
            })
        };
        if let Some(population) = dump.population_of(self.ty) {
            return population.samples.iter().map(|&object| instance(object, shown.start_of_fields(object))).collect();
        }
        let array = Type::Array(Box::new(self.ty.clone()), 1);
        let layout = shown.side.layout(&array).filter(|_| shown.side.layouts.scope().is_struct(self.ty));
        let (Some(arrays), Some(layout)) = (dump.population_of(&array), layout) else { return Ok(Vec::new()) };
        let mut elements: Vec<Address> = Vec::new();
        for &object in &arrays.samples {
            let first = shown.start_of_fields(object) + u64::from(layout.fields[1].offset);
            let indexes = (0..dump.inspector.glance(object)?.length.unwrap_or(0)).take(MOST_ELEMENTS - elements.len());
            elements.extend(indexes.map(|index| first + u64::from(index) * u64::from(layout.stride.unwrap_or(0))));
        }
        elements.into_iter().map(|element| instance(element, element)).collect()
    }

    fn text(&self) -> Result<String> {
        let mut text = table::table(self.shown.side, self.ty, None);
        for remark in self.shown.remarks(self.ty) {
            let _ = writeln!(text, "  {YELLOW}{}{YELLOW:#}", printable(&as_written(&remark)));
        }
        text += &reasons::smaller_order(self.shown.side, self.ty);
        let _ = write!(text, "\n{}\n{}", self.facts(), self.slots());
        if !self.details.statics.is_empty() {
            let _ = write!(text, "\n{}", statics_grid(&self.statics()?));
        }
        let instances = self.instances()?;
        let _ = match self.shown.dump.population_of(self.ty) {
            Some(it) => {
                writeln!(text, "\n  {BOLD}{}, {}{BOLD:#}", counted(it.count, "object"), counted(it.bytes, "byte"))
            }
            None if instances.is_empty() => writeln!(text, "\n  {BOLD}no objects{BOLD:#}"),
            None => writeln!(text, "\n  {BOLD}no boxes; in arrays:{BOLD:#}"),
        };
        for Instance { address, values, text: string } in &instances {
            let _ = writeln!(text, "  {address}  {}", string.as_ref().unwrap_or(values));
        }
        Ok(text + "\n")
    }

    fn facts(&self) -> Grid {
        let (table, details) = (self.table, self.details);
        let is_shared = parse_type(&table.ty).as_ref() != Some(self.ty);
        let shared = if is_shared { format!(", that of {}", display_name(&table.ty)) } else { String::new() };
        let parent = self.parent().map(|it| format!("{:#x} ({})", it.address, display_name(&it.ty)));
        let mut grid = Grid::new("ll");
        let mut row = |name: &str, value: String| grid.row(Style::new(), [name, &value]);
        row("method table", format!("{:#x}{shared}", table.address));
        row("class", format!("{:#x}", details.class));
        row("parent", parent.unwrap_or("none".to_owned()));
        row("module", if details.module.is_empty() { "made at run time".to_owned() } else { details.module.clone() });
        row("token", format!("{:#010x}", details.token));
        row("base size", table.base_size.to_string());
        row("component size", table.component_size.to_string());
        row("has references", if details.has_references { "yes" } else { "no" }.to_owned());
        row("interfaces", details.interfaces.len().to_string());
        details.interfaces.iter().for_each(|it| row("", self.interface(it).csharp_name()));
        grid
    }

    fn slots(&self) -> Grid {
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

    fn print_line(&self) -> Result<()> {
        #[derive(Serialize)]
        struct More {
            bytes: u64,
            method_table: serde_json::Value,
            statics: Vec<StaticValue>,
            instances: Vec<Instance>,
        }
        let (table, details, population) = (self.table, self.details, self.shown.dump.population_of(self.ty));
        let name = |it: &TypeReference| parse_type(it).map_or(it.name.clone(), |ty| ty.metadata_name());
        let slots = details.slots.iter().map(|slot| {
            json!({
                "slot": slot.number,
                "virtual": slot.is_virtual,
                "method": slot.method,
                "declared_by": name(&slot.owner),
                "method_desc": Value::Pointer(slot.method_desc),
                "entry": Value::Pointer(slot.entry),
            })
        });
        let method_table = json!({
            "address": Value::Pointer(table.address),
            "type": name(&table.ty),
            "class": Value::Pointer(details.class),
            "parent": self.parent().map(|it| json!({ "address": Value::Pointer(it.address), "type": name(&it.ty) })),
            "module": details.module,
            "token": details.token,
            "base_size": table.base_size,
            "component_size": table.component_size,
            "has_references": details.has_references,
            "interfaces": Vec::from_iter(details.interfaces.iter().map(|it| self.interface(it).metadata_name())),
            "slots": Vec::from_iter(slots),
        });
        let bytes = population.map_or(0, |it| it.bytes);
        let more = More { bytes, method_table, statics: self.statics()?, instances: self.instances()? };
        json::print_line(&json::layout_line(self.shown, self.ty, population), &more)
    }
}

fn statics_grid(statics: &[StaticValue]) -> Grid {
    let mut grid = Grid::new("lll");
    grid.row(DIM, ["static", "type", "value"]);
    for StaticValue { name, declared, thread, value, missing, .. } in statics {
        let name = as_written(name) + &thread.map_or(String::new(), |thread| format!(" (thread {thread})"));
        let value =
            value.as_ref().map_or_else(|| format!("({})", missing.as_deref().unwrap_or("unknown")), Value::to_string);
        grid.row(Style::new(), [name, declared.as_ref().map_or(String::new(), Type::short_csharp_name), value]);
    }
    grid
}
