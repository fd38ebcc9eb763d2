//! The measure by which one case is smaller than another.

use super::case::Case;
use super::edits::PLAIN;
use crate::model::{CharSet, Declaration, Kind, LayoutKind, Method, OverrideStyle, Scope, Type};

/// Compared in order. Every step of shrinking lowers it, so shrinking ends.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight {
    members: usize,
    exotic: usize,
    attributes: usize,
    field_types: usize,
    numbers: u64,
}

impl Weight {
    /// Whether it only takes less than half off a number that may be near the size of a stack.
    pub fn creeps_up_on(&self, before: &Self) -> bool {
        const SMALLEST_STACK: u64 = 1 << 20;
        Self { numbers: before.numbers, ..*self } == *before && self.numbers > SMALLEST_STACK.max(before.numbers / 2)
    }
}

fn relations(declaration: &Declaration) -> usize {
    let Declaration { interface_arguments, interfaces, bounds, methods, overrides, oddities, .. } = declaration;
    interface_arguments.len() + interfaces.len() + bounds.len() + methods.len() + overrides.len() + oddities.len()
}

/// `scope` has the case's declarations. There is no weight for a case that contains itself.
pub fn weigh(case: &Case, scope: &Scope<'_>) -> Option<Weight> {
    let closure = scope.closure(&case.load_order()).ok()?;
    let is_own = |ty: &Type| {
        case.declarations
            .iter()
            .any(|it| matches!(ty, Type::Named(name, arguments) if *name == it.name && arguments.is_empty()))
    };
    // A framework struct or an instantiation weighs a little more than a plain copy of it would.
    let borrowed: Vec<&Declaration> =
        closure.iter().filter(|ty| !is_own(ty)).filter_map(|ty| scope.declaration(ty)).collect();
    let plain = case
        .declarations
        .iter()
        .filter(|it| it.parameters.is_empty() || !borrowed.iter().any(|used| used.name == it.name));
    let own_extras = |it: &Declaration| {
        if case.declarations.contains(it) { it.statics.len() + relations(it) } else { 0 }
    };
    let members = plain.chain(borrowed.iter().copied()).map(|it| 1 + 2 * (it.fields.len() + own_extras(it))).sum();
    let mut weight = Weight {
        members,
        exotic: borrowed.len() + case.load_order().iter().map(Type::count_parts).sum::<usize>(),
        attributes: 0,
        field_types: 0,
        numbers: 0,
    };
    for it in &case.declarations {
        let layout = [LayoutKind::Sequential, LayoutKind::Auto, LayoutKind::Explicit]
            .iter()
            .position(|&kind| kind == it.layout_kind());
        let set = [
            it.pack > 0,
            it.size > 0,
            it.charset != CharSet::Ansi,
            it.inline_array.is_some(),
            it.kind != Kind::Struct,
            it.is_abstract,
            it.com_import,
            it.assembly.is_some(),
            it.disable_runtime_marshalling,
        ];
        weight.attributes +=
            it.constraints.iter().flatten().count() + it.statics.iter().filter(|it| it.thread_static).count();
        weight.attributes += it.methods.iter().flat_map(Method::types).count();
        weight.attributes += it
            .overrides
            .iter()
            .map(|it| usize::from(it.style != OverrideStyle::Explicit) + it.result.iter().len())
            .sum::<usize>();
        weight.exotic += it.parameters.len() + usize::from(it.enclosing_name().is_some());
        weight.attributes += layout.unwrap_or(3) + 2 * set.iter().filter(|set| **set).count();
        weight.exotic += it.all_types().map(|ty| ty.count_parts() - 1).sum::<usize>();
        weight.numbers +=
            u64::from(it.pack) + u64::from(it.size) + u64::from(it.inline_array.map_or(0, i32::unsigned_abs));
        weight.field_types +=
            it.all_types().map(|ty| PLAIN.iter().position(|plain| plain == ty).unwrap_or(PLAIN.len())).sum::<usize>();
        for field in &it.fields {
            weight.attributes += field.marshal.map_or(0, |marshal| 1 + usize::from(marshal.element.is_some()));
            let length = if let Type::FixedBuffer(_, length) = field.ty { length } else { 0 };
            weight.numbers += [field.offset, field.marshal.and_then(|it| it.count), Some(length)]
                .into_iter()
                .flatten()
                .map(u64::from)
                .sum::<u64>();
        }
    }
    Some(weight)
}
