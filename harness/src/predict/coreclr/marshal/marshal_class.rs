//! What `Marshal.SizeOf` and `Marshal.OffsetOf` give.

use super::layout::layout_of;
use super::native::NativeLayout;
use crate::model::Type;
use crate::predict::coreclr::facts::Shape;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::complete;
use crate::predict::place::{Placement, Size};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;
use crate::predict::trace::Trace;

pub fn trace(loader: &mut Loader<'_>, ty: &Type) -> Result<Trace, Failure> {
    let (scope, rules) = (loader.scope, loader.rules);
    let Some(declaration) = scope.declaration(ty) else {
        return Err(Failure::Refused(Rule::NoNativeLayout, ty.metadata_name().into()));
    };
    let shape = complete::load(loader, ty)?;
    if !ty.parts().is_empty() {
        return Err(Failure::of_type(Rule::NoGenericSize, declaration));
    }
    if !shape.facts.is_sequential_or_explicit {
        return Err(Failure::of_type(Rule::NoNativeLayout, declaration));
    }
    let native = layout_of(loader, ty)?;
    let mut trace = if is_passed_as_is(&shape, rules) {
        let size = shape.facts.native_extent.size;
        let rule = if size == native.extent.size { native.size_rule } else { shape.placed.size.rule };
        Trace::new(shape.placed.order_rule, Size::new(size, rule))
    } else {
        if let Some(failure) = native.refusal() {
            return Err(failure);
        }
        let order_rule = if shape.facts.is_explicit { Rule::DeclaredExplicit } else { Rule::DeclaredSequential };
        Trace::new(order_rule, Size::new(native.extent.size, native.size_rule))
    };
    let (placements, marshalling_rules) = fields(&shape, &native, rules);
    trace.add_fields(scope.fields_of(ty).into_iter().map(|field| field.name), &placements);
    trace.marshalling_rules = marshalling_rules;
    Ok(trace)
}

/// From .NET 5 a blittable type goes to native code as it lies in memory.
fn is_passed_as_is(shape: &Shape, rules: Rules) -> bool {
    shape.facts.is_blittable() && !rules.has(Quirk::MarshalledAtLoad)
}

/// Where each field is, and the rule behind its size. Inherited fields come first, and each has the offset that it
/// has in the class that declares it. Case: `Reported.Body`.
fn fields(shape: &Shape, native: &NativeLayout, rules: Rules) -> (Vec<Placement>, Vec<Rule>) {
    let (mut placements, mut marshalling_rules) = match (&shape.base, &native.base) {
        (Some(base), Some(native_base)) => fields(base, native_base, rules),
        _ => (Vec::new(), Vec::new()),
    };
    for (in_memory, field) in shape.placed.placements.iter().zip(&native.fields) {
        placements.push(if is_passed_as_is(shape, rules) { *in_memory } else { field.placement });
        marshalling_rules.push(field.form.rule);
    }
    (placements, marshalling_rules)
}
