//! Looks for an order of a type's own fields that makes it smaller.

use std::cmp::Reverse;

use itertools::Itertools;

use super::side::Side;
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{Corpus, Declaration, Layout, Name, Type, View, without_file_prefix};

/// Up to this many fields, every order is tried.
const FEW_FIELDS: usize = 6;

/// The positions of a declaration's fields.
type Order = Vec<usize>;

pub struct BestOrder {
    /// With its fields in that order.
    pub declaration: Declaration,
    pub size: u32,
    /// It is 0 if no order that was tried is better than the declared one.
    pub saving: u32,
}

/// There is none for a type whose order is not the user's to choose, or that the predictor gives another size.
pub fn best_order(side: &Side<'_>, ty: &Type) -> Option<BestOrder> {
    let (layout, source) = (side.layout(ty)?, side.layouts.source);
    let declaration = side.layouts.scope().declaration(ty).filter(|it| can_be_reordered(it))?;
    side.remarks.predictor.outcome(ty, source.view).layout().filter(|predicted| predicted.size == layout.size)?;
    let count = declaration.fields.len();
    let parts = side.layouts.parts(ty, layout);
    let own = &parts[parts.len().checked_sub(count)?..];
    let unused: u64 = side.gaps(ty, layout, &parts).iter().map(|gap| gap.end - gap.start).sum();

    let search = Search { side, ty, declaration };
    let mut best: (u32, Order) = (layout.size, (0..count).collect());
    if unused > 0 && count > 1 {
        let alignment = |index: &usize| alignment(side, &own[*index]);
        let largest_first = (0..count).sorted_by_key(|index| Reverse(alignment(index))).collect();
        search.improve(&mut best, vec![largest_first, (0..count).sorted_by_key(alignment).collect()]);
    }
    let still_unused = unused.saturating_sub((layout.size - best.0).into());
    if count <= FEW_FIELDS && still_unused >= size_step(side, declaration, layout) {
        // Two fields that are alike but for their names can as well keep their order.
        let likeness = |&index: &usize| (&declaration.fields[index].ty, declaration.fields[index].marshal);
        let orders = (0..count).permutations(count).unique_by(|order| order.iter().map(likeness).collect_vec());
        search.improve(&mut best, orders.collect());
    }
    let (size, order) = best;
    Some(BestOrder { declaration: reordered(declaration, &order), size, saving: layout.size - size })
}

fn can_be_reordered(declaration: &Declaration) -> bool {
    let is_framework = declaration.is_framework() || declaration.core_name().is_some();
    let is_compiler_made = without_file_prefix(&declaration.name).contains('<');
    !is_framework && !is_compiler_made && !declaration.layout_kind().allows_overlap()
}

fn alignment(side: &Side<'_>, part: &Part) -> u64 {
    let Part { bytes, elements, .. } = part;
    let natural = 1 << elements.map_or(bytes.end - bytes.start, |(_, stride)| stride).trailing_zeros().min(3);
    side.layouts.inner(part).and_then(|inner| inner.alignment).map_or(natural, u64::from)
}

/// The least by which the size can shrink, since it is rounded up.
fn size_step(side: &Side<'_>, declaration: &Declaration, layout: &Layout) -> u64 {
    let pointer = side.layouts.pointer_size();
    match side.layouts.source.view {
        View::Managed if !declaration.kind.is_struct() => pointer.into(),
        View::Managed if declaration.size == 0 => layout.alignment.unwrap_or(1).clamp(1, pointer).into(),
        _ => 1,
    }
}

fn reordered(declaration: &Declaration, order: &[usize]) -> Declaration {
    let fields = order.iter().map(|&index| declaration.fields[index].clone()).collect();
    Declaration { fields, ..declaration.clone() }
}

struct Search<'a> {
    side: &'a Side<'a>,
    ty: &'a Type,
    declaration: &'a Declaration,
}

impl Search<'_> {
    /// Replaces `best`, a size and its order, with the first of the smallest of `orders`, if that is smaller.
    fn improve(&self, best: &mut (u32, Order), orders: Vec<Order>) {
        let source = self.side.layouts.source;
        let name = |number: usize| Name::from(format!("<Order>{number}"));
        let variant =
            |(number, order): (usize, &Order)| Declaration { name: name(number), ..reordered(self.declaration, order) };
        let variants: Corpus = orders.iter().enumerate().map(variant).collect();
        let predictor = source.predictor(&variants);
        for (number, order) in orders.into_iter().enumerate() {
            let outcome = predictor.outcome(&Type::Named(name(number), self.ty.parts().to_vec()), source.view);
            if let Some(layout) = outcome.layout().filter(|layout| layout.size < best.0 && !outcome.is_corrupt()) {
                *best = (layout.size, order);
            }
        }
    }
}
