//! `--explain`: the rule behind each offset, gap and size, and a field order that would be smaller.

use std::fmt::Write;

use itertools::Itertools;

use super::names::as_written;
use super::order::{BestOrder, best_order};
use super::paste;
use super::rows::span;
use super::side::Side;
use crate::command::console::{DIM, GREEN, counted, printable};
use crate::command::record::Reason;
use crate::model::Type;
use crate::model::anatomy::Anatomy;
use crate::predict::{Failure, Rule};

fn reason(about: String, rule: Rule) -> Reason {
    Reason { about, rule: rule.name().to_owned(), why: rule.sentence().to_owned() }
}

/// `shift` is added to every offset.
pub fn reasons(side: &Side<'_>, ty: &Type, shift: i64) -> Vec<Reason> {
    let (trace, layout) = match (side.remarks.predictor.trace(ty, side.layouts.source.view), side.layout(ty)) {
        (Ok(trace), Some(layout)) => (trace, layout),
        (Err(Failure::Refused(rule, culprit)), _) => return vec![reason(format!("{culprit} is refused"), rule)],
        _ => return Vec::new(),
    };
    let parts = side.layouts.parts(ty, layout);
    let shown = |offset: u64| offset as i64 + shift;
    let mut gaps = side.gaps(ty, layout, &parts).into_iter().map(|gap| shown(gap.start)..shown(gap.end)).peekable();
    let mut reasons = vec![reason("the order".to_owned(), trace.order_rule)];
    for (index, part) in parts.iter().enumerate().sorted_by_key(|(_, part)| part.bytes.start) {
        let offset = shown(part.bytes.start);
        let gap = gaps
            .next_if(|gap| gap.start < offset)
            .map_or(String::new(), |gap| format!(", after padding at {}", span(&gap)));
        reasons.push(reason(format!("{} at {offset}{gap}", part.name), trace.offset_rules[index]));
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

/// Each rule once, with all that it decides.
pub fn explanation(side: &Side<'_>, ty: &Type) -> String {
    let (mut text, reasons) = (String::new(), reasons(side, ty, side.shift(ty)));
    for Reason { rule, why, .. } in reasons.iter().unique_by(|reason| &reason.rule) {
        let decided = reasons.iter().filter(|reason| reason.rule == *rule);
        let decided: Vec<String> = decided.map(|reason| printable(&as_written(&reason.about))).collect();
        let _ = match decided.as_slice() {
            [only] => writeln!(text, "  {only}: {why} {DIM}[{rule}]{DIM:#}"),
            _ => writeln!(text, "  {why} {DIM}[{rule}]{DIM:#}\n    {}", decided.join("\n    ")),
        };
    }
    text + &smaller_order(best_order(side, ty).as_ref())
}

/// The type as C# with its fields in a better order, if there is one.
pub fn smaller_order(order: Option<&BestOrder>) -> String {
    let mut text = String::new();
    if let Some(BestOrder { declaration, size, saving: saving @ 1.. }) = order {
        let saving = counted((*saving).into(), "byte");
        let _ = writeln!(
            text,
            "\n  {GREEN}In this order the size would be {size}, which saves {saving}.{GREEN:#} \
             Keep your own modifiers, initializers and other members; in a record, reorder the parameters.\n"
        );
        for line in paste::lines(declaration) {
            let _ = writeln!(text, "    {}", printable(&line));
        }
    }
    text
}
