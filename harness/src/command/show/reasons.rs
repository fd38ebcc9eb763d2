//! `--explain`: the rule behind each offset, gap and size, and a field order that would be smaller.

use std::cmp::Reverse;
use std::fmt::Write;

use itertools::Itertools;

use super::rows::{RowMaker, span};
use crate::command::console::{DIM, GREEN, counted, printable};
use crate::command::record::Reason;
use crate::command::source::Layouts;
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{Corpus, Declaration, Layout, LayoutKind, Name, Type};
use crate::predict::{Failure, Predictor, Rule};

/// Up to this many fields, every order is tried.
const FEW_FIELDS: usize = 6;

fn reason(about: String, rule: Rule) -> Reason {
    Reason { about, rule: rule.name().to_owned(), why: rule.sentence().to_owned() }
}

pub fn reasons(layouts: &Layouts<'_>, predictor: &Predictor<'_>, ty: &Type) -> Vec<Reason> {
    let (trace, layout) = match (predictor.trace(ty, layouts.source.view), layouts.outcome(ty).layout()) {
        (Ok(trace), Some(layout)) => (trace, layout),
        (Err(Failure::Refused(rule, culprit)), _) => return vec![reason(format!("{culprit} is refused"), rule)],
        _ => return Vec::new(),
    };
    let parts = layouts.parts(ty, layout);
    let mut gaps = RowMaker::new(layouts)
        .gaps(ty, layout, &parts)
        .into_iter()
        .map(|gap| gap.start as i64..gap.end as i64)
        .peekable();
    let mut reasons = vec![reason("the order".to_owned(), trace.order_rule)];
    for (index, part) in parts.iter().enumerate().sorted_by_key(|(_, part)| part.bytes.start) {
        let gap = gaps
            .next_if(|gap| gap.start < part.bytes.start as i64)
            .map_or(String::new(), |gap| format!(", after padding at {}", span(&gap)));
        reasons.push(reason(format!("{} at {}{gap}", part.name, part.bytes.start), trace.offset_rules[index]));
        let size = counted(part.bytes.end - part.bytes.start, "byte");
        reasons.extend(
            trace
                .marshalling_rules
                .get(index)
                .filter(|&&form| form != Rule::NativeAsIs)
                .map(|&form| reason(format!("{} takes {size}", part.name), form)),
        );
    }
    let size = format!(
        "size {}{}",
        layout.size,
        gaps.next().map_or(String::new(), |gap| format!(", with padding at {}", span(&gap)))
    );
    match trace.object_rule {
        Some(rule) => reasons.extend([reason("the end of the fields".to_owned(), trace.size_rule), reason(size, rule)]),
        None => reasons.push(reason(size, trace.size_rule)),
    }
    reasons
}

pub fn explanation(layouts: &Layouts<'_>, predictor: &Predictor<'_>, ty: &Type) -> String {
    let mut text = String::new();
    for Reason { about, rule, why } in reasons(layouts, predictor, ty) {
        let _ = writeln!(text, "  {}: {why} {DIM}[{rule}]{DIM:#}", printable(&about));
    }
    if let Some((order, size, saved)) =
        layouts.outcome(ty).layout().and_then(|layout| smaller_order(layouts, ty, layout))
    {
        let advice = format!(
            "In the order {} the size would be {size}, which saves {}.",
            order.iter().join(", "),
            counted(saved.into(), "byte")
        );
        let _ = writeln!(text, "  {GREEN}{}{GREEN:#}", printable(&advice));
    }
    text
}

/// The order of the type's own fields that gives the smallest size, that size, and the bytes saved, if any are.
fn smaller_order(layouts: &Layouts<'_>, ty: &Type, layout: &Layout) -> Option<(Vec<Name>, u32, u32)> {
    let declaration = layouts.scope().declaration(ty).filter(|it| it.layout_kind() != LayoutKind::Explicit)?;
    let count = declaration.fields.len();
    let parts = layouts.parts(ty, layout);
    let own: &[Part] = &parts[parts.len().checked_sub(count)?..];
    let alignment = |index: &usize| {
        let Part { bytes, elements, .. } = &own[*index];
        let natural = 1 << elements.map_or(bytes.end - bytes.start, |(_, stride)| stride).trailing_zeros().min(3);
        layouts.inner(&own[*index]).and_then(|inner| inner.alignment).map_or(natural, u64::from)
    };
    let mut orders: Vec<Vec<usize>> = vec![
        (0..count).sorted_by_key(|index| Reverse(alignment(index))).collect(),
        (0..count).sorted_by_key(alignment).collect(),
    ];
    if count <= FEW_FIELDS && !RowMaker::new(layouts).gaps(ty, layout, &parts).is_empty() {
        orders.extend((0..count).permutations(count));
    }
    let name = |number: usize| Name::from(format!("<Order>{number}"));
    let reordered = |(number, order): (usize, &Vec<usize>)| {
        let fields = order.iter().map(|&index| declaration.fields[index].clone()).collect();
        Declaration { name: name(number), fields, ..declaration.clone() }
    };
    let variants: Corpus = orders.iter().enumerate().map(reordered).collect();
    let predictor = layouts.source.predictor(&variants);
    let size = |number: usize| {
        Some(predictor.outcome(&Type::Named(name(number), ty.parts().to_vec()), layouts.source.view).layout()?.size)
    };
    let (size, best) = (0..orders.len())
        .filter_map(|number| Some((size(number)?, number)))
        .min()
        .filter(|&(size, _)| size < layout.size)?;
    Some((orders[best].iter().map(|&index| declaration.fields[index].name.clone()).collect(), size, layout.size - size))
}
