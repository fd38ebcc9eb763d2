//! CoreCLR, the runtime of .NET on desktops and servers.

pub mod core31;
mod cycles;
pub mod defects;
mod facts;
mod load;
mod marshal;
mod place;
mod state;

use self::facts::FieldShape;
pub(super) use self::state::{CoreClr, Loader};
use super::algorithm::Algorithm;
use super::blittability::Blocker;
use super::failure::Failure;
use super::load::{LoaderState, complete};
use super::place::{Size, object_size};
use super::rule::Rule;
use super::rules::Rules;
use super::trace::{Trace, narrow};
use crate::model::{Scope, Type, View};

impl Algorithm for LoaderState<CoreClr> {
    fn trace(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type, view: View) -> Result<Trace, Failure> {
        let loader = &mut Loader::new(scope, rules, self);
        match (view, ty) {
            (View::Marshalled, _) => marshal::call::trace(loader, ty),
            (View::Managed, Type::Array(element, rank)) => trace_array(loader, element, *rank),
            (View::Managed, _) => trace_type(loader, ty),
        }
    }

    fn marshal_class(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> Result<Trace, Failure> {
        marshal::marshal_class::trace(&mut Loader::new(scope, rules, self), ty)
    }

    fn blocker(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> Result<Option<Blocker>, Failure> {
        Ok(Loader::new(scope, rules, self).shape(ty)?.facts.blocker)
    }

    fn is_too_costly_to_pass(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> bool {
        marshal::call::is_too_costly(&mut Loader::new(scope, rules, self), ty)
    }

    fn to_ask_alone<'t>(&mut self, scope: &Scope<'_>, rules: Rules, types: &'t [Type], view: View) -> Vec<&'t Type> {
        defects::load_order::at_risk(&mut Loader::new(scope, rules, self), types, view)
    }
}

fn trace_type(loader: &mut Loader<'_>, ty: &Type) -> Result<Trace, Failure> {
    let shape = complete::load(loader, ty)?;
    let mut trace = Trace::of_shape(loader.scope, &shape);
    trace.layout.is_corrupt = shape.facts.size_overflows || trace.offset_rules.contains(&Rule::MixedUpFiller);
    if shape.is_struct {
        trace.layout.alignment = place::offset_after_a_byte(FieldShape::Struct(shape), loader.rules).map(narrow);
    } else {
        trace.set_object_size(size_of_object(shape.bytes(), loader.rules));
    }
    Ok(trace)
}

/// The runtime adds the header in 32 bits, and takes a sum that has wrapped around for a small object's.
/// Case: `Defects.ObjectSizeWraps`.
fn size_of_object(field_bytes: u64, rules: Rules) -> Size {
    let header = 2 * rules.pointer_size();
    object_size(u64::from(narrow(field_bytes + header)).saturating_sub(header), rules)
}

fn trace_array(loader: &mut Loader<'_>, element: &Type, rank: u8) -> Result<Trace, Failure> {
    complete::load_any(loader, element)?;
    Ok(Trace::of_array_with_bounds(rank, loader.element_size(element)?, loader.rules.pointer_size()))
}
