//! What has become of the framework's own types, and what it has gained.

use std::path::Path;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::command::compare::{Pair, Verdict};
use crate::command::error::Result;
use crate::command::generate::novelties;
use crate::command::host;
use crate::command::report::release::{NewMark, NewStruct};
use crate::command::source::{Layouts, Question};
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{Corpus, Name, Type};

const TYPES_AT_ONCE: usize = 1024;

#[derive(Default)]
pub struct Changes {
    pub compared: u64,
    /// The public structs that changed size, and the types that no longer load.
    pub noticeable: Vec<Type>,
    pub private: Vec<Type>,
    pub unmeasured: u64,
}

/// The pair's subjects are the types of both frameworks, of which `public` are the later one's public ones.
pub fn changes(pair: &Pair, public: &[Name]) -> Result<Changes> {
    let (earlier, nothing): (FxHashSet<&Type>, _) = (pair.from.subjects().iter().collect(), Corpus::default());
    let in_both: Vec<Type> = pair.to.subjects().iter().filter(|ty| earlier.contains(ty)).cloned().collect();
    let is_public_struct = |ty: &Type| {
        pair.to.library.scope().declaration(ty).is_some_and(|it| it.kind.is_struct() && public.contains(&it.name))
    };
    let mut changes = Changes::default();
    for types in in_both.chunks(TYPES_AT_ONCE) {
        let [before, now] = pair.answers(&Question::new(&nothing, types))?;
        for (ty, before, now) in itertools::izip!(types, before, now) {
            let verdict = pair.judge(ty, &before, &now);
            changes.compared += u64::from(verdict.is_reached());
            changes.unmeasured += u64::from(matches!(verdict, Verdict::Unmeasured(_)));
            let Some(first) = verdict.differences().first() else { continue };
            let has_other_size = before.layout().map(|it| it.size) != now.layout().map(|it| it.size);
            if first.harm.is_regression() || (has_other_size && is_public_struct(ty)) {
                changes.noticeable.push(ty.clone());
            } else {
                changes.private.push(ty.clone());
            }
        }
    }
    Ok(changes)
}

/// The folders have the earlier framework and the later one.
pub fn new_marks([earlier, later]: [&Path; 2]) -> Result<Vec<NewMark>> {
    let before = host::layout_marks(earlier)?;
    let added = host::layout_marks(later)?.into_iter().filter(|name| !before.contains(name)).sorted();
    Ok(added.map(|name| NewMark { generated: novelties::MARKS.contains(&name.as_str()), name }).collect())
}

/// Those of the `public` structs that only the later framework has, and that the runtime treats specially.
pub fn new_structs(pair: &Pair, public: &[Name]) -> Result<Vec<NewStruct>> {
    let ([before, after], nothing) = (pair.sources().map(|it| it.library.scope()), Corpus::default());
    let added = novelties::structs(&before, &after, public).into_iter().filter(|it| before.get(&it.name).is_none());
    let types: Vec<Type> = added.filter_map(novelties::closed).collect();
    let layouts = Layouts::ask(&pair.to, &nothing, &types)?;
    let describe = |ty: &Type| Some(NewStruct { name: ty.to_string(), how: unexplained(&layouts, ty)? });
    Ok(types.iter().filter_map(describe).collect())
}

/// How a struct's measured layout goes beyond what its fields ask for.
fn unexplained(layouts: &Layouts<'_>, ty: &Type) -> Option<String> {
    let (layout, declaration) = (layouts.outcome(ty).layout()?, layouts.scope().declaration(ty)?);
    let (parts, alignment, size) = (layouts.parts(ty, layout), u64::from(layout.alignment?), u64::from(layout.size));
    let alignment_of = |part: &Part| match layouts.outcome(&part.ty).layout().and_then(|it| it.alignment) {
        Some(of_struct) => u64::from(of_struct),
        None => part.size().min(layouts.pointer_size().into()),
    };
    let of_fields = parts.iter().map(alignment_of).max()?.max(1);
    // Automatic layout may round a struct up to a pointer.
    let slack = if declaration.has_layout() { 1 } else { layouts.pointer_size().into() };
    let end = parts.iter().map(|part| part.bytes.end).max()?.next_multiple_of(alignment.max(slack));
    if alignment > of_fields.max(slack) {
        Some(format!("is aligned to {alignment} bytes, where its fields need {of_fields}"))
    } else if size > end && declaration.size == 0 && declaration.inline_array.is_none() {
        Some(format!("takes {size} bytes, where its fields need {end}"))
    } else {
        None
    }
}
