//! The layout that native code sees: the same order and offsets rule, on each field's marshalled size.

mod field;

use std::rc::Rc;

use super::ordered::{self, Extent};
use super::shape::{Failure, Placement};
use super::trace::Trace;
use super::{Predictor, Rule, coreclr};
use crate::model::{Declaration, LayoutKind, Type};

/// The largest marshalled size.
const LARGEST: u64 = 0x7FFF_FFF0;

#[derive(Debug)]
pub(super) struct Native {
    pub extent: Extent,
    zero_sized: bool,
    /// The first type within this one that has a field with no marshalled form.
    spoiled_by: Option<Failure>,
    size_rule: Rule,
    /// Each of the type's own fields: where it goes, and the rule behind its size.
    fields: Vec<(Placement, Rule)>,
    parent: Option<Rc<Native>>,
}

impl Native {
    /// The type as the first member of a derived class.
    pub fn as_parent(&self) -> Extent {
        Extent { size: if self.zero_sized { 0 } else { self.extent.size }, ..self.extent }
    }
}

impl Predictor<'_> {
    pub(super) fn trace_marshalled(&self, ty: &Type) -> Result<Trace, Failure> {
        let refuse = |name: &str| Failure::Refused(Rule::NoNativeLayout, name.into());
        let declaration = self.scope.declaration(ty).ok_or_else(|| refuse(&ty.metadata_name()))?;
        if !self.loaded(ty)?.traits.has_layout || !ty.parts().is_empty() {
            return Err(refuse(&declaration.name));
        }
        let native = self.native(ty)?;
        if let Some(failure) = &native.spoiled_by {
            return Err(failure.clone());
        }
        let levels: Vec<&Native> = std::iter::successors(Some(&*native), |level| level.parent.as_deref()).collect();
        let (placements, forms) = levels.iter().rev().flat_map(|level| level.fields.iter().copied()).unzip();
        let algorithm = if declaration.layout_kind() == LayoutKind::Explicit { Rule::DeclaredExplicit } else { Rule::DeclaredSequential };
        Ok(Trace { forms, ..Trace::new(algorithm, placements, (native.extent.size, native.size_rule)) })
    }

    pub(super) fn native(&self, ty: &Type) -> Result<Rc<Native>, Failure> {
        let declaration = self.declaration(ty)?;
        // A class that embeds itself loads, but has no marshalled size.
        let circular = || Failure::Refused(Rule::Unmarshallable, declaration.name.clone());
        self.remember(&self.natives, ty, circular, || self.marshal(declaration, ty.parts()))
    }

    fn marshal(&self, declaration: &Declaration, arguments: &[Type]) -> Result<Rc<Native>, Failure> {
        let refuse = |rule: Rule| Failure::Refused(rule, declaration.name.clone());
        let parent = declaration.base.as_ref().map(|base| self.native(&base.substitute(arguments))).transpose()?;
        let mut spoiled_by = parent.as_ref().and_then(|parent| parent.spoiled_by.clone());
        let mut forms = Vec::with_capacity(declaration.fields.len());
        for field in &declaration.fields {
            let form = self.native_field(declaration, &field.ty.substitute(arguments), field.marshal)?;
            if form.is_none() {
                spoiled_by.get_or_insert_with(|| Failure::Refused(Rule::Unmarshallable, format!("{}.{}", declaration.name, field.name).into()));
            }
            forms.push(form.unwrap_or((Extent::scalar(1), Rule::Unmarshallable)));
        }
        let repeats = super::inline_length(declaration, self.rules).map_err(refuse)?;
        let extents = forms.iter().map(|(extent, _)| Extent { size: extent.size.saturating_mul(repeats.unwrap_or(1)).min(LARGEST), ..*extent });
        let start = parent.as_ref().map_or(Extent::NOTHING, |parent| parent.as_parent());
        let placed = ordered::place(declaration, start, extents).map_err(refuse)?;
        if placed.size.0 >= LARGEST {
            return Err(refuse(Rule::TooLarge));
        }
        let intrinsic = declaration.core_name().and_then(|name| coreclr::intrinsic_alignment(name, self.rules));
        Ok(Rc::new(Native {
            extent: Extent { size: placed.size.0, alignment: intrinsic.unwrap_or(placed.alignment) },
            zero_sized: placed.zero_sized,
            spoiled_by,
            size_rule: repeats.map_or(placed.size.1, |_| Rule::InlineArray),
            fields: placed.placements.into_iter().zip(forms.into_iter().map(|(_, rule)| rule)).collect(),
            parent,
        }))
    }
}
