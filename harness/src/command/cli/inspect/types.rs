//! `--type`: a type's layout, its method table, its statics and a few instances.

use std::fmt::Write;

use anstyle::Style;
use serde::Serialize;

use super::json;
use super::method_table::MethodTableView;
use super::shown::Shown;
use crate::command::cli::layouts::Format;
use crate::command::cli::output::show;
use crate::command::console::{BOLD, DIM, YELLOW, counted, printable};
use crate::command::error::Result;
use crate::command::grid::Grid;
use crate::command::inspect::{Dump, Instance, Orders, Value, choose};
use crate::command::inspector::{Address, Details, MethodTable, Static};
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
    fn method_table(&self) -> MethodTableView<'_> {
        let Self { shown, ty, table, details } = *self;
        MethodTableView { shown, ty, table, details }
    }

    fn statics(&self) -> Result<Vec<StaticValue>> {
        let declaration = self.shown.side.layouts.scope().declaration(self.ty);
        let read = |Static { name, thread, address, missing, .. }: &Static| {
            let field = declaration.and_then(|it| it.statics.iter().find(|field| field.name == *name));
            let declared = field.map(|field| field.ty.substitute(self.ty.parts()).into_owned());
            let value =
                declared.as_ref().filter(|_| missing.is_none()).map(|ty| self.shown.reader().value(ty, *address));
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
        if let Some(population) = dump.population_of(self.ty) {
            return population.samples.iter().map(|&object| shown.reader().object(self.ty, object)).collect();
        }
        let array = Type::Array(Box::new(self.ty.clone()), 1);
        let layout = shown.side.layout(&array).filter(|_| shown.side.layouts.scope().is_struct(self.ty));
        let (Some(arrays), Some(layout)) = (dump.population_of(&array), layout) else { return Ok(Vec::new()) };
        let mut elements: Vec<Address> = Vec::new();
        for &object in &arrays.samples {
            let first = shown.reader().start_of_fields(object) + u64::from(layout.fields[1].offset);
            let indexes = (0..dump.inspector.glance(object)?.length.unwrap_or(0)).take(MOST_ELEMENTS - elements.len());
            elements.extend(indexes.map(|index| first + u64::from(index) * u64::from(layout.stride.unwrap_or(0))));
        }
        elements.into_iter().map(|element| shown.reader().element(self.ty, element)).collect()
    }

    fn text(&self) -> Result<String> {
        let mut text = table::table(self.shown.side, self.ty, None);
        for remark in self.shown.remarks(self.ty) {
            let _ = writeln!(text, "  {YELLOW}{}{YELLOW:#}", printable(&as_written(&remark)));
        }
        text += &reasons::smaller_order(Orders::new(self.shown.side).of(self.ty));
        let _ = write!(text, "\n{}\n{}", self.method_table().facts(), self.method_table().slots());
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

    fn print_line(&self) -> Result<()> {
        #[derive(Serialize)]
        struct More {
            bytes: u64,
            method_table: serde_json::Value,
            statics: Vec<StaticValue>,
            instances: Vec<Instance>,
        }
        let (method_table, population) = (self.method_table().json(), self.shown.dump.population_of(self.ty));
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
