//! Finds changes to the declarations after which ReadyToRun code and the runtime agree on a type.

use itertools::Itertools;

use crate::model::anatomy::{Anatomy, overlapping};
use crate::model::{Corpus, Declaration, Field, Layout, LayoutKind, Scope, Type};
use crate::predict::{DisagreementKind, Predictor, Rules};

/// Each class of a family, and each struct within it, can need a change of its own.
const MOST_CHANGES: usize = 8;
const LAST_RESORT: &str = "list its assembly under PublishReadyToRunExclude";

struct Change {
    words: String,
    declarations: Vec<Declaration>,
}

/// In words that can follow "To avoid that,".
pub fn find(scope: &Scope<'_>, rules: Rules, ty: &Type, kind: DisagreementKind) -> String {
    match kind {
        DisagreementKind::MissedRefusal => {
            "make it a type that loads, since precompiled code only hides the refusal".to_owned()
        }
        DisagreementKind::NullableLayout => "replace the Nullable<T> with a T and a bool".to_owned(),
        _ => changes(scope, rules, ty).map_or(LAST_RESORT.to_owned(), |words| words.join(", and ")),
    }
}

fn changes(scope: &Scope<'_>, rules: Rules, ty: &Type) -> Option<Vec<String>> {
    let (mut changed, mut words) = (Corpus::default(), Vec::new());
    for _ in 0..MOST_CHANGES {
        let trial = Trial { scope: scope.with(&changed), rules, ty };
        if trial.predictor(&Corpus::default()).predict(ty).of_runtime_at_odds().is_none() {
            return Some(words);
        }
        let change = trial.best_change()?;
        words.push(change.words);
        changed.extend(change.declarations);
    }
    None
}

/// The declarations, with the changes that have been made so far.
struct Trial<'a> {
    scope: Scope<'a>,
    rules: Rules,
    ty: &'a Type,
}

impl Trial<'_> {
    fn predictor<'a>(&'a self, changed: &'a Corpus) -> Predictor<'a> {
        Predictor::with_rules(self.scope.with(changed), self.rules)
    }

    /// One that ends the innermost disagreement. Best is one that moves nothing for the runtime or for native code.
    fn best_change(&self) -> Option<Change> {
        let nothing = Corpus::default();
        let before = self.predictor(&nothing);
        let culprit = before.disagreement(self.ty)?.culprit;
        let helps = |change: &Change| {
            let changed = change.declarations.iter().cloned().collect();
            let after = self.predictor(&changed);
            let is_over = after.disagreement(self.ty).is_none_or(|it| it.culprit != culprit);
            let moves = |ty: &Type| layouts_of_runtime(&after, ty) != layouts_of_runtime(&before, ty);
            let loads = layouts_of_runtime(&after, self.ty)[0].is_some();
            (is_over && loads).then(|| moves(self.ty) || moves(&culprit))
        };
        let helpful =
            self.candidates(&before, &culprit).into_iter().filter_map(|change| Some((helps(&change)?, change)));
        helpful.min_by_key(|(moves_something, _)| *moves_something).map(|(_, change)| change)
    }

    fn candidates(&self, predictor: &Predictor<'_>, culprit: &Type) -> Vec<Change> {
        let Some(declaration) = self.scope.declaration(culprit).filter(|it| !it.of_framework) else {
            return Vec::new();
        };
        let name = declaration.open_type().csharp_name();
        let change = |words: String, changed: Declaration| Change { words, declarations: vec![changed] };
        if !declaration.has_layout() {
            let sequential = Declaration { layout: Some(LayoutKind::Sequential), ..declaration.clone() };
            return vec![change(format!("make {name} LayoutKind.Sequential"), sequential)];
        }
        let sized = |size: u32| {
            change(
                format!("set Size = {size} in the StructLayout of {name}"),
                Declaration { size, ..declaration.clone() },
            )
        };
        let unpacked = change(format!("remove the Pack of {name}"), Declaration { pack: 0, ..declaration.clone() });
        let family = if declaration.kind.is_struct() { culprit } else { self.ty };
        let sizes = self.sizes(predictor, culprit).into_iter().map(sized);
        sizes.chain([unpacked]).chain(self.made_automatic(predictor, family)).collect()
    }

    /// The values of `Size` that would end the type near where the runtime does. A class's counts from its base class.
    fn sizes(&self, predictor: &Predictor<'_>, ty: &Type) -> Vec<u32> {
        let bytes = |ty: &Type| {
            let size = layouts_of_runtime(predictor, ty)[0].as_ref().map_or(0, |(size, _)| *size);
            size.saturating_sub(predictor.header(ty) as u32)
        };
        let own = bytes(ty).saturating_sub(self.scope.base(ty).map_or(0, |base| bytes(&base)));
        // An object's size is rounded up to whole pointers.
        let slack = if self.scope.is_struct(ty) { 0 } else { self.rules.pointer_size() as u32 };
        (own.saturating_sub(slack).max(1)..=own.saturating_add(slack)).collect()
    }

    /// A class with a layout cannot derive from one without, so the whole family has to change. A union cannot.
    fn made_automatic(&self, predictor: &Predictor<'_>, ty: &Type) -> Option<Change> {
        let taken: Vec<_> = predictor.parts(ty, &*predictor.layout(ty)?).into_iter().map(|part| part.bytes).collect();
        let family: Vec<&Declaration> =
            self.scope.ancestry(ty).map(|(_, it)| it).filter(|it| it.has_layout()).collect();
        if overlapping(&taken).contains(&true) || family.iter().any(|it| it.of_framework) {
            return None;
        }
        let automatic = |declaration: &&Declaration| Declaration {
            layout: Some(LayoutKind::Auto),
            fields: declaration.fields.iter().map(|field| Field { offset: None, ..field.clone() }).collect(),
            ..(*declaration).clone()
        };
        let names = family.iter().map(|it| it.open_type().csharp_name()).join(" and ");
        let words = format!("make {names} LayoutKind.Auto, if nothing marshals it");
        Some(Change { words, declarations: family.iter().map(automatic).collect() })
    }
}

/// The size and the offsets, in memory and marshalled.
fn layouts_of_runtime(predictor: &Predictor<'_>, ty: &Type) -> [Option<(u32, Vec<u32>)>; 2] {
    let figures = |layout: &Layout| (layout.size, layout.fields.iter().map(|field| field.offset).collect());
    [predictor.predict(ty).of_runtime(), &predictor.predict_marshalled(ty)].map(|it| it.layout().map(figures))
}
