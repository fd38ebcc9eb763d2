//! `export`: writes the files in `corpus/` that come from C# and from each runtime's own assemblies.

use std::collections::{BTreeMap, BTreeSet};

use clap::Args;
use itertools::Itertools;

use super::options::{self, InputOptions};
use super::output::{Status, print};
use crate::command::error::{Error, Result};
use crate::command::generate::{Capabilities, FRAMEWORK_ROOTS, curated};
use crate::command::host::{self, Import};
use crate::command::input::{Inputs, parse_declarations};
use crate::command::probe::{Framework, Probe};
use crate::model::framework::{COM_OBJECT, Mark};
use crate::model::walk;
use crate::model::{Corpus, Declaration, Kind, LayoutKind, Name, Runtime, Scope, Storage, Type};

#[derive(Args)]
pub struct Export {
    /// With no input, the framework types that need no declaration
    #[command(flatten)]
    input: InputOptions,
    /// Only the framework takes several [default: every verified runtime]
    #[arg(long = "runtime", short)]
    runtimes: Vec<String>,
    /// The curated cases that the runtime has the features for
    #[arg(long)]
    curated: bool,
}

impl Export {
    pub fn run(self) -> Result<Status> {
        let runtimes: Vec<Runtime> = self.runtimes.iter().map(|text| options::runtime(text)).try_collect()?;
        let inputs = self.input.read(false)?;
        let text = match runtimes.as_slice() {
            [only] if self.curated => {
                curated::corpus(&Capabilities::common_to(&[*only], self.input.view())).to_string()
            }
            [only] if !inputs.is_empty() => own_types(&inputs, *only)?.to_string(),
            _ if self.curated || !inputs.is_empty() => return Err(Error::input("name one runtime")),
            [] => {
                let own: Vec<Runtime> =
                    Runtime::all_verified().into_iter().map(Runtime::for_framework).unique().collect();
                framework_file(&inputs, &own)?
            }
            several => framework_file(&inputs, several)?,
        };
        print(&text)?;
        Ok(Status::Done)
    }
}

fn own_types(inputs: &Inputs, runtime: Runtime) -> Result<Corpus> {
    let imported = host::import(&inputs.request(&Framework::of_build(runtime.into()))?)?;
    let all: Corpus = parse_declarations(&imported)?.into_iter().collect();
    let own = imported.own.iter().filter_map(|name| all.get(name)).filter(|it| !it.name.contains('<'));
    Ok(own.map(|it| Declaration { assembly: None, ..without_default_layout(it) }).collect())
}

fn without_default_layout(declaration: &Declaration) -> Declaration {
    let layout = declaration.layout.filter(|&layout| layout != declaration.kind.default_layout());
    Declaration { layout, ..declaration.clone() }
}

/// [`crate::model::framework`] has the format.
fn framework_file(inputs: &Inputs, runtimes: &[Runtime]) -> Result<String> {
    let mut lines: BTreeMap<String, Vec<Mark>> = BTreeMap::new();
    let mut versions = Vec::new();
    for (column, &runtime) in runtimes.iter().enumerate() {
        let probe = Probe::start(&runtime.into(), None)?;
        let request = inputs.request(&Framework::at(probe.framework, runtime))?;
        versions.push(probe.identity.version);
        let public: BTreeSet<Name> = host::public_types(&request)?.into_iter().collect();
        let roots: Vec<Name> =
            FRAMEWORK_ROOTS.iter().chain([&COM_OBJECT]).map(|&root| root.into()).chain(public.clone()).collect();
        let imported = host::import(&Import { roots: roots.clone(), ..request })?;
        let all: Corpus = parse_declarations(&imported)?.into_iter().collect();
        for declaration in needed_by(&roots, &all).into_declarations() {
            let json = serde_json::to_string(&declaration).map_err(std::io::Error::from)?;
            let marks = lines.entry(json).or_insert_with(|| vec![Mark::Absent; runtimes.len()]);
            marks[column] = if public.contains(&declaration.name) { Mark::Public } else { Mark::Needed };
        }
    }
    let mut text = format!("{}\n{}\n", versions.join(" "), runtimes.iter().join(" "));
    for (json, marks) in lines {
        text.extend(marks.into_iter().map(|mark| char::from(mark as u8)));
        text += &format!(" {json}\n");
    }
    Ok(text)
}

/// The roots, and all that their trimmed declarations name.
fn needed_by(roots: &[Name], all: &Corpus) -> Corpus {
    let scope = Scope::new([all]);
    let kept = |name: &Name| all.get(name).map(|it| trimmed(it, &scope));
    let names = walk::depth_first(roots.iter().cloned(), |name, next| {
        for ty in kept(name).iter().flat_map(Declaration::all_types) {
            next.extend(ty.names().into_iter().cloned());
        }
    });
    names.filter_map(|name| kept(&name)).collect()
}

/// Without what would bring in half of the framework: the types of statics, and the classes that an auto class refers to.
///
/// An auto class is never marshalled by value, so one reference in it is as good as another.
fn trimmed(declaration: &Declaration, scope: &Scope<'_>) -> Declaration {
    let mut trimmed = Declaration { disable_runtime_marshalling: false, ..without_default_layout(declaration) };
    // That a struct has statics at all matters to the defect `statics-in-overlap-check`.
    trimmed.statics.truncate(usize::from(declaration.kind.is_struct()));
    trimmed.statics.iter_mut().for_each(|field| field.ty = Type::Object);
    // Only a struct over the type's own arguments can fail to load where those do not.
    trimmed.interface_arguments.retain(|ty| ty.has_parameter() && matches!(scope.storage(ty), Storage::Struct(_)));
    if trimmed.kind == Kind::Class && trimmed.layout_kind() == LayoutKind::Auto {
        for field in &mut trimmed.fields {
            let mut names_a_type = false;
            field.ty.walk(&mut |part| names_a_type |= matches!(part, Type::Named(..)));
            if names_a_type && matches!(scope.storage(&field.ty), Storage::Reference) {
                field.ty = Type::Object;
            }
        }
    }
    trimmed
}
