//! Which measurements are of copies, and which cannot be trusted because the runtime did not get the real type.

use crate::command::input::Library;
use crate::command::source::interface::Source;
use crate::model::{Corpus, Declaration, Kind, LayoutKind, Scope, Type, View, unqualified, walk};
use crate::predict::Predictor;

/// The declarations that a runtime loads to lay a type out: its own, and those of its base classes, its generic
/// arguments and the value types in its fields, at any depth.
pub(super) fn declarations_loaded_for<'a>(scope: &Scope<'a>, ty: &Type) -> Vec<&'a Declaration> {
    let written = walk::depth_first([ty], |ty, next| {
        next.extend(ty.parts());
        if let Some(declaration) = scope.declaration(ty) {
            next.extend(&declaration.base);
            next.extend(declaration.types().filter(|ty| scope.is_value_type(ty)));
        }
    });
    written.filter_map(|ty| scope.declaration(ty)).collect()
}

/// Tells, before a runtime is asked, whether it would answer for something other than the type.
pub(super) struct CopyCheck<'a> {
    library: &'a Library,
    scope: Scope<'a>,
    view: View,
    /// Most batches have nothing of the kind, and are spared the search.
    has_obstacles: bool,
    /// The types as they are, and as their copies are, if those have lost ReadyToRun.
    predictors: Option<[Predictor<'a>; 2]>,
}

impl<'a> CopyCheck<'a> {
    pub fn new(source: &'a Source, local: &'a Corpus, view: View) -> Self {
        let library = &*source.library;
        let mut declarations = local.declarations().iter().chain(library.corpus.declarations());
        let has_obstacles = declarations.any(|it| obstacle(library, it).is_some());
        let predictors = (!library.assemblies.without_ready_to_run.declarations().is_empty()).then(|| {
            let copied = library.scope().with(&library.assemblies.without_ready_to_run).with(local);
            [source.predictor(local), Predictor::with_rules(copied, source.rules)]
        });
        Self { library, scope: source.scope(local), view, has_obstacles, predictors }
    }

    pub fn why_unfaithful(&self, ty: &Type) -> Option<String> {
        if self.has_obstacles
            && let Some(why) =
                declarations_loaded_for(&self.scope, ty).into_iter().find_map(|it| obstacle(self.library, it))
        {
            return Some(why);
        }
        self.lost_ready_to_run(ty)
    }

    /// The predictor only withholds an answer here, and never gives one.
    fn lost_ready_to_run(&self, ty: &Type) -> Option<String> {
        let [real, copied] = self.predictors.as_ref()?;
        let has_lost_it = |it: &&Declaration| {
            it.kind == Kind::Class && it.ready_to_run && it.base.is_some() && self.library.assemblies.is_copy(it)
        };
        let class = self.scope.ancestry(ty).map(|(_, it)| it).find(has_lost_it)?;
        (real.outcome(ty, self.view) != copied.outcome(ty, self.view)).then(|| {
            format!(
                "its offsets depend on {} being ReadyToRun, and this runtime can load only a copy that is not; predict allows for that",
                class.assembly.as_deref().unwrap_or_default()
            )
        })
    }
}

fn obstacle(library: &Library, declaration: &Declaration) -> Option<String> {
    let name = || unqualified(&declaration.name);
    if declaration.layout == Some(LayoutKind::Extended) && !library.assemblies.has_own(declaration) {
        return Some(format!(
            "{} has extended layout of an unknown kind, which cannot be written from a declaration",
            name()
        ));
    }
    let assembly = library.assemblies.unloadable(declaration)?;
    Some(format!("{} is in {}, which {}", name(), assembly.name, assembly.obstacle.as_ref()?))
}
