//! The type system of crossgen2 and ilc, the two ahead-of-time compilers. On its own it is NativeAOT's.

pub mod costly;
pub mod defects;
mod facts;
mod load;
pub mod loadable;
pub mod marshal;
mod overlap;
mod place;

use self::costly::Search;
pub use self::facts::{Images, Shape};
pub use self::load::{Compiler, Loader};
use super::algorithm::Algorithm;
use super::blittability::Blocker;
use super::failure::Failure;
use super::load::LoaderState;
use super::place::{LARGEST_SIZE, object_size};
use super::rules::Rules;
use super::trace::{Trace, narrow};
use crate::model::{Scope, Type, View};

impl Algorithm for LoaderState<Compiler> {
    fn trace(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type, view: View) -> Result<Trace, Failure> {
        let loader = &mut Loader::new(scope, rules, self);
        loadable::check(loader, ty)?;
        match (view, ty) {
            (View::Marshalled, _) => marshal::call::trace(loader, ty),
            (View::Managed, Type::Array(element, rank)) => {
                Ok(Trace::of_array_with_bounds(*rank, loader.element_size(element)?, rules.pointer_size()))
            }
            (View::Managed, _) => Ok(trace_shape(scope, &*loader.shape(ty)?, rules)),
        }
    }

    fn marshal_class(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> Result<Trace, Failure> {
        let loader = &mut Loader::new(scope, rules, self);
        loadable::check(loader, ty)?;
        marshal::marshal_class::trace(loader, ty)
    }

    fn blocker(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> Result<Option<Blocker>, Failure> {
        marshal::blocker(&mut Loader::new(scope, rules, self), ty)
    }

    fn to_ask_alone<'t>(&mut self, scope: &Scope<'_>, rules: Rules, types: &'t [Type], view: View) -> Vec<&'t Type> {
        let mut search = Search::for_ilc(view);
        let is_costly = |ty: &&Type| {
            let loader = &mut Loader::new(scope, rules, self);
            search.leads_to_one(loader, ty) || (view == View::Marshalled && marshal::is_costly(loader, ty))
        };
        types.iter().filter(is_costly).collect()
    }

    fn is_too_costly_to_pass(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> bool {
        scope.declaration(ty).is_some() && marshal::call::is_slow(&mut Loader::new(scope, rules, self), ty)
    }

    fn slow_to_compile<'t>(&mut self, scope: &Scope<'_>, rules: Rules, types: &'t [Type]) -> Vec<&'t Type> {
        let mut search = Search::for_large_types();
        types.iter().filter(|ty| search.leads_to_one(&mut Loader::new(scope, rules, self), ty)).collect()
    }
}

pub fn trace_shape(scope: &Scope<'_>, shape: &Shape, rules: Rules) -> Trace {
    let mut trace = Trace::of_shape(scope, shape);
    if shape.is_struct {
        trace.layout.alignment = Some(narrow(shape.placed.alignment));
    } else {
        // ilc keeps the size in an `int`, and takes one that has gone negative for too small.
        let size = object_size(shape.bytes(), rules);
        trace.layout.is_corrupt = size.bytes > LARGEST_SIZE;
        trace.set_object_size(if trace.layout.is_corrupt { object_size(0, rules) } else { size });
    }
    trace
}
