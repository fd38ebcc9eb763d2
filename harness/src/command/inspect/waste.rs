//! What the objects of a type lose to padding, and what better orders of fields would win back.

use super::orders::Orders;
use crate::command::inspector::Population;
use crate::command::show::Side;
use crate::model::anatomy::Anatomy;
use crate::model::{Corpus, Layout, Type, View};

/// In bytes, for all of a type's objects together.
pub struct Waste {
    pub padding: u64,
    /// There is none if the user has no say in the order, or if the predictor has another size for the type.
    pub saving: Option<u64>,
    /// The types whose fields have to move for that.
    pub reorder: Vec<Type>,
}

pub struct WasteFinder<'a> {
    side: &'a Side<'a>,
    orders: Orders<'a>,
}

impl<'a> WasteFinder<'a> {
    pub fn new(side: &'a Side<'a>) -> Self {
        Self { side, orders: Orders::new(side) }
    }

    pub fn waste(&mut self, ty: &Type, population: &Population) -> Option<Waste> {
        let layout = self.side.layout(ty)?;
        let (saving, reorder) = self.saving(ty, layout, population).unzip();
        Some(Waste { padding: self.padding(ty, layout, population), saving, reorder: reorder.unwrap_or_default() })
    }

    /// The bytes that a better order of the type's own fields would save in one instance.
    pub fn own_saving(&mut self, ty: &Type) -> Option<u32> {
        Some(self.orders.of(ty)?.saving)
    }

    fn padding(&self, ty: &Type, layout: &Layout, population: &Population) -> u64 {
        let (side, scope) = (self.side, self.side.layouts.scope());
        let within = side.padding(ty, layout);
        match ty {
            Type::Array(element, _) => {
                let of_struct = side.layout(element).filter(|_| scope.is_struct(element));
                population.count * within + population.elements * of_struct.map_or(0, |it| side.padding(element, it))
            }
            // What follows a string's first character is its others.
            _ if scope.declaration(ty).and_then(|it| it.core_name()) == Some("System.String") => 0,
            _ if scope.is_value_type(ty) => {
                let size = u64::from(layout.size);
                population.count * (within + size.next_multiple_of(self.pointer()) - size)
            }
            _ => population.count * within,
        }
    }

    /// The type is predicted anew, with all within it in their best orders.
    fn saving(&mut self, ty: &Type, layout: &Layout, population: &Population) -> Option<(u64, Vec<Type>)> {
        let mut parts = self.side.layouts.scope().closure([ty]).ok()?;
        parts.retain(|part| self.own_saving(part).is_some());
        let predicted = self.side.remarks.predictor.outcome(ty, View::Managed).into_layout();
        predicted.filter(|it| !parts.is_empty() && it.is_laid_out_as(layout))?;
        parts.retain(|part| self.own_saving(part) > Some(0));
        if parts.is_empty() {
            return Some((0, parts));
        }
        let reordered: Corpus =
            parts.iter().filter_map(|part| Some(self.orders.of(part)?.declaration.clone())).collect();
        let smaller = self.side.layouts.source.predictor(&reordered).outcome(ty, View::Managed).into_layout()?;
        let saving = self.allocated(ty, layout, population).saturating_sub(self.allocated(ty, &smaller, population));
        Some((saving, if saving > 0 { parts } else { Vec::new() }))
    }

    /// The heap rounds each object up to whole pointers, which can swallow a saving.
    fn allocated(&self, ty: &Type, layout: &Layout, population: &Population) -> u64 {
        let (size, pointer) = (u64::from(layout.size), self.pointer());
        match layout.stride.map(u64::from) {
            Some(stride) => {
                let tail = |length: u64| (length * stride).next_multiple_of(pointer) - length * stride;
                let tails: u64 = (0..).zip(population.remainders).map(|(length, arrays)| arrays * tail(length)).sum();
                population.count * size + population.elements * stride + tails
            }
            None if self.side.layouts.scope().is_value_type(ty) => {
                population.count * (2 * pointer + size.next_multiple_of(pointer))
            }
            None => population.count * size,
        }
    }

    fn pointer(&self) -> u64 {
        self.side.layouts.pointer_size().into()
    }
}
