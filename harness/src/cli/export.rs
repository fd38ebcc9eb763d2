//! `export`: writes the files in `corpus/` that come from C# and from each release's own assemblies.

use clap::Args;

use super::options::{self, InputOptions};
use super::{Status, print};
use crate::error::Result;
use crate::generate::{FRAMEWORK_ROOTS, Offer, curated};
use crate::input::Site;
use crate::model::{Corpus, Declaration, Scope, Type};
use crate::probe::host::Import;

#[derive(Args)]
pub struct Export {
    /// With no input, the framework types that need no declaration
    #[command(flatten)]
    input: InputOptions,
    #[arg(long, short)]
    runtime: String,
    /// The curated cases that the runtime has the features for
    #[arg(long)]
    curated: bool,
}

impl Export {
    pub fn run(self) -> Result<Status> {
        let runtime = options::runtime(&self.runtime)?;
        if self.curated {
            print(&curated::corpus(&Offer::common_to(&[runtime], self.input.view())).to_string())?;
            return Ok(Status::Done);
        }
        let inputs = self.input.read(false)?;
        let roots = FRAMEWORK_ROOTS.iter().filter(|_| inputs.is_empty()).map(|&root| root.into()).collect();
        let imported = inputs.import(&Import { roots, ..inputs.request(Site { runtime, probe: None })? })?;
        let all: Corpus = imported.types.into_iter().collect();
        let own = imported.own.iter().filter_map(|name| all.get(name)).filter(|it| !it.name.contains('<'));
        let corpus = if inputs.is_empty() {
            framework(&all)
        } else {
            own.map(|it| Declaration { assembly: None, ..it.clone() }).collect()
        };
        let tidy = |it: Declaration| Declaration {
            layout: it.layout.filter(|&layout| layout != it.kind.default_layout()),
            ..it
        };
        print(&corpus.into_declarations().into_iter().map(tidy).collect::<Corpus>().to_string())?;
        Ok(Status::Done)
    }
}

/// The roots and what they are made of. A class that they only refer to becomes `object`, or half the framework would follow.
fn framework(all: &Corpus) -> Corpus {
    let scope = Scope::new([all]);
    let mut wanted: Vec<Type> =
        FRAMEWORK_ROOTS.iter().filter_map(|root| all.get(root)).map(Declaration::open_type).collect();
    let members = scope
        .closure(&wanted)
        .unwrap_or_default()
        .iter()
        .flat_map(|ty| scope.members(ty))
        .map(|it| it.ty.into_owned())
        .collect::<Vec<Type>>();
    wanted.extend(members.into_iter().filter(|ty| scope.declaration(ty).is_some_and(|it| it.kind.is_value_type())));
    let kept: Corpus =
        scope.closure(&wanted).unwrap_or_default().iter().filter_map(|ty| scope.declaration(ty)).cloned().collect();
    let simplify = |declaration: &Declaration| {
        let mut declaration = declaration.clone();
        for ty in declaration.types_mut() {
            ty.rewrite(&mut |part| {
                if matches!(part, Type::Named(name, _) if kept.get(name).is_none()) {
                    *part = Type::Object;
                }
            });
        }
        declaration
    };
    kept.declarations().iter().map(simplify).collect()
}
