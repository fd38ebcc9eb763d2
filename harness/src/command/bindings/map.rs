//! `--map`: the user's own word on which C type a C# type stands for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::Deserialize;

use crate::command::error::{Error, Result};
use crate::command::header::Header;
use crate::command::input::{Library, names};
use crate::command::text;
use crate::model::Type;

const FORMAT: u32 = 1;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Map {
    #[serde(skip)]
    file: PathBuf,
    #[serde(rename = "format")]
    _format: Option<u32>,
    /// An empty name says that a type stands for none.
    #[serde(default)]
    types: BTreeMap<String, String>,
}

impl Map {
    pub fn read(file: &Path) -> Result<Self> {
        let example = "each line below [types] is like this one: \"My.Point\" = \"point_t\"";
        Ok(Self { file: file.to_owned(), ..text::read_toml(file, FORMAT).map_err(|it| it.with_more_help(example))? })
    }

    /// A C type need be there for only one of the platforms.
    pub fn admit(&self, headers: &[Header]) -> Result<()> {
        let is_unknown = |name: &&String| headers.iter().all(|it| named(it, name).is_empty() && it.missing.is_empty());
        match self.types.values().filter(|name| !name.is_empty()).find(is_unknown) {
            Some(name) => Err(Error::in_file(&self.file, format!("the header defines no struct or union {name}"))),
            None => Ok(()),
        }
    }

    /// Each C# type, with the name of its C type.
    pub fn entries(&self, library: &Library) -> Result<BTreeMap<Type, &str>> {
        let own = || library.own_types().map(|it| &it.name);
        let resolve = |wanted: &str| match names::matches(wanted, own()).as_slice() {
            [only] => Ok(Type::named((*only).clone())),
            [] => {
                let error = names::not_found(wanted, own());
                Err(Error::in_file(&self.file, &error).with_help(error.help().unwrap_or_default()))
            }
            several => Err(Error::in_file(&self.file, format!("{wanted} can be {}", several.iter().join(" or ")))),
        };
        self.types.iter().map(|(csharp, c)| Ok((resolve(csharp)?, c.as_str()))).collect()
    }
}

/// The indices of the structs that have a name, which may start with `struct` or `union`.
pub fn named(header: &Header, name: &str) -> Vec<usize> {
    let name = name.split_whitespace().last().unwrap_or_default();
    header.structs.iter().positions(|it| it.names.iter().any(|own| own == name)).collect()
}
