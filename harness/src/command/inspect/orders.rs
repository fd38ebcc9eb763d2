//! Better orders for the fields of a dump's types. A generic type has one order for all of its instantiations.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::command::show::Side;
use crate::command::show::order::{BestOrder, best_order};
use crate::model::anatomy::Anatomy;
use crate::model::{Corpus, Declaration, Name, Type, View};

pub struct Orders<'a> {
    side: &'a Side<'a>,
    /// The types of each declaration that has no order yet.
    undecided: FxHashMap<&'a Name, Vec<&'a Type>>,
    decided: FxHashMap<&'a Type, BestOrder>,
}

impl<'a> Orders<'a> {
    pub fn new(side: &'a Side<'a>) -> Self {
        let mut undecided: FxHashMap<&Name, Vec<&Type>> = FxHashMap::default();
        for ty in side.layouts.source.subjects() {
            if let Type::Named(name, _) = ty {
                undecided.entry(name).or_default().push(ty);
            }
        }
        Self { side, undecided, decided: FxHashMap::default() }
    }

    /// There is none where [`best_order`] has none.
    pub fn of(&mut self, ty: &Type) -> Option<&BestOrder> {
        let declaration = self.side.layouts.scope().declaration(ty)?;
        if let Some(types) = self.undecided.remove(&declaration.name) {
            self.decide(declaration, types);
        }
        self.decided.get(ty)
    }

    /// Of the orders that are best for some instantiation, it takes the one that saves most and makes none larger.
    fn decide(&mut self, declaration: &Declaration, types: Vec<&'a Type>) {
        let (types, best): (Vec<&Type>, Vec<BestOrder>) =
            types.into_iter().filter_map(|ty| Some((ty, best_order(self.side, ty)?))).unzip();
        let better = best.iter().filter(|it| it.saving > 0).map(|it| &it.declaration);
        let candidates = better.unique_by(|it| it.fields.iter().map(|field| &field.name).collect_vec());
        let harmless = candidates.filter_map(|candidate| self.in_order_of(candidate, &types));
        let unchanged =
            |it: &BestOrder| BestOrder { declaration: declaration.clone(), size: it.size + it.saving, saving: 0 };
        let chosen = harmless.max_by_key(|orders| orders.iter().map(|it| u64::from(it.saving)).sum::<u64>());
        self.decided.extend(types.into_iter().zip(chosen.unwrap_or_else(|| best.iter().map(unchanged).collect())));
    }

    /// What becomes of each type in this order. There is nothing if any of them grows.
    fn in_order_of(&self, declaration: &Declaration, types: &[&Type]) -> Option<Vec<BestOrder>> {
        let reordered = Corpus::from_iter([declaration.clone()]);
        let predictor = self.side.layouts.source.predictor(&reordered);
        let outcome = |&ty: &&Type| {
            let size = predictor.outcome(ty, View::Managed).layout()?.size;
            Some(BestOrder {
                declaration: declaration.clone(),
                size,
                saving: self.side.layout(ty)?.size.checked_sub(size)?,
            })
        };
        types.iter().map(outcome).collect()
    }
}
