//! Runtime defects that are documented, and the types that run into each. No layout is predicted from them.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::quirk::Holds;
use super::shape::{Failure, Shape};
use super::{Predictor, Quirk, Rule};
use crate::model::{Declaration, LayoutKind, Outcome, Runtime, Storage, Type, Unmanaged, View, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Hazard {
    BackFillMixUp,
    LoadOrder,
    SizeOverflow,
    SeriesOverflow,
    SharedNativeLayout,
    NoNativeAlignment,
    EmptyInlineArray,
    EmptyLastField,
    AutoStructArray,
    LateRefusal,
    StaticCycle,
    ArrayCycle,
    OffsetWraps,
}

impl Hazard {
    pub const ALL: [Self; 13] = [
        Self::BackFillMixUp,
        Self::LoadOrder,
        Self::SizeOverflow,
        Self::SeriesOverflow,
        Self::SharedNativeLayout,
        Self::NoNativeAlignment,
        Self::EmptyInlineArray,
        Self::EmptyLastField,
        Self::AutoStructArray,
        Self::LateRefusal,
        Self::StaticCycle,
        Self::ArrayCycle,
        Self::OffsetWraps,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::BackFillMixUp => "back-fill-mix-up",
            Self::LoadOrder => "load-order",
            Self::SizeOverflow => "size-overflow",
            Self::SeriesOverflow => "series-overflow",
            Self::SharedNativeLayout => "shared-native-layout",
            Self::NoNativeAlignment => "no-native-alignment",
            Self::EmptyInlineArray => "empty-inline-array",
            Self::EmptyLastField => "empty-last-field",
            Self::AutoStructArray => "auto-struct-array",
            Self::StaticCycle => "static-cycle",
            Self::ArrayCycle => "array-cycle",
            Self::OffsetWraps => "offset-wraps",
            Self::LateRefusal => "late-refusal",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::BackFillMixUp => {
                "Filling the gap after a base class, the runtime takes a 1-byte struct for a 2-byte field, and puts that field over another"
            }
            Self::LoadOrder => {
                "Loading a small struct kills the process if it holds a struct that names itself in a generic argument, and that one has not been loaded yet"
            }
            Self::SizeOverflow => {
                "A type of 2 GiB or more can load with a size that has wrapped around, and so is negative or too small for its fields"
            }
            Self::SeriesOverflow => {
                "An explicit class with references, below a class with references, is corrupted as it loads: its size becomes 0, or the process dies"
            }
            Self::SharedNativeLayout => {
                "A generic type over a reference type is marshalled as whichever of its instantiations came first"
            }
            Self::NoNativeAlignment => {
                "Embedding a blittable sequential class that is below an explicit class divides by zero"
            }
            Self::EmptyInlineArray => {
                "Marshalling an inline array of a class whose marshalled size is 0 divides by zero"
            }
            Self::EmptyLastField => {
                "Marshalling a 16-byte struct that ends in a field of size 0 kills about half of all processes"
            }
            Self::AutoStructArray => {
                "A ByValArray of auto structs makes the runtime read a layout that is not there, so that it dies or answers at random"
            }
            Self::StaticCycle => {
                "A type can be refused, get a wrong size or abort the process, if a struct in one of its static fields leads back to it"
            }
            Self::ArrayCycle => {
                "A type can be refused, or overflow the stack, if it names an array within another type, and that array's element leads back to it"
            }
            Self::OffsetWraps => {
                "The interpreter keeps 16 bits of an offset, so that the address of a field beyond 64 KiB is wrong"
            }
            Self::LateRefusal => {
                "Whether a type that uses a refused type loads, or aborts the process, depends on what was loaded before"
            }
        }
    }

    /// The same type in the same order sets it off in some processes only.
    pub fn comes_by_chance(self) -> bool {
        self == Self::EmptyLastField
    }

    /// Whether the defect can be why a runtime gave this answer. It excuses no other.
    pub fn can_cause(self, answer: &Outcome) -> bool {
        match answer {
            Outcome::Loaded(_) => self != Self::LoadOrder,
            Outcome::Refused(_) => {
                !matches!(self, Self::BackFillMixUp | Self::LoadOrder | Self::SizeOverflow | Self::OffsetWraps)
            }
            _ => true,
        }
    }

    pub fn threatens(self, runtime: Runtime, view: View) -> bool {
        let runtime = Runtime { arch: runtime.arch, ..runtime.verified() };
        let (coreclr, marshalled) = (!runtime.is_mono(), view == View::Marshalled);
        match self {
            Self::BackFillMixUp => coreclr && Holds::Since(10).on(runtime),
            Self::LoadOrder => coreclr && Holds::UnixX64Since(8).on(runtime),
            Self::SizeOverflow => true,
            Self::SeriesOverflow => Holds::Until(3).on(runtime) && runtime.pointer_size() == 8,
            Self::SharedNativeLayout => marshalled && Holds::Since(5).on(runtime),
            Self::NoNativeAlignment => marshalled && Holds::Since(10).on(runtime),
            Self::EmptyInlineArray | Self::EmptyLastField => marshalled && Holds::UnixX64Since(10).on(runtime),
            Self::AutoStructArray => marshalled || Holds::Until(3).on(runtime),
            Self::OffsetWraps => Holds::MonoInDotnet.on(runtime),
            Self::LateRefusal => !coreclr || Holds::Since(5).on(runtime),
            Self::StaticCycle | Self::ArrayCycle => !coreclr,
        }
    }
}

impl Predictor<'_> {
    /// The documented defect that a type, or one that it leads to, runs into on this runtime.
    pub(crate) fn hazard(&self, ty: &Type, runtime: Runtime, view: View) -> Option<Hazard> {
        Hazard::ALL.into_iter().find(|&hazard| hazard.threatens(runtime, view) && self.meets(hazard, ty, view))
    }

    /// The documented defect that can be why this runtime gave this answer for a type.
    pub(crate) fn hazard_behind(&self, answer: &Outcome, ty: &Type, runtime: Runtime, view: View) -> Option<Hazard> {
        let mut possible = Hazard::ALL.into_iter().filter(|it| it.threatens(runtime, view) && it.can_cause(answer));
        possible.find(|&hazard| self.meets(hazard, ty, view))
    }

    /// Whether a type, or one that it leads to, has the declarations that set a defect off.
    pub(crate) fn meets(&self, hazard: Hazard, ty: &Type, view: View) -> bool {
        let loaded = |part: &Type, test: fn(&Shape) -> bool| self.shape(part).is_ok_and(|shape| test(&shape));
        let embedded = |part: &Type| part != ty || self.scope.members(ty).iter().any(|member| *member.ty == *ty);
        // Marshalling, Mono and the JIT load the classes that a type only refers to.
        let named = !matches!(hazard, Hazard::BackFillMixUp | Hazard::OffsetWraps | Hazard::LoadOrder);
        self.scope.reachable([ty], named).iter().any(|part| match hazard {
            Hazard::BackFillMixUp => loaded(part, |shape| shape.traits.mistakable_filler),
            Hazard::LoadOrder => part == ty && !self.at_risk_of_load_order(std::slice::from_ref(ty), view).is_empty(),
            Hazard::SizeOverflow => match self.shape(part) {
                Ok(shape) => shape.traits.overflows || (view == View::Marshalled && self.native_size_wraps(part)),
                Err(Failure::Refused(Rule::SizeOverflows, _)) => true,
                Err(_) => {
                    let is_marshalled =
                        self.scope.declaration(part).is_some_and(|it| it.layout_kind() != LayoutKind::Auto);
                    is_marshalled
                        && self.rules.has(Quirk::MarshalledAtLoad)
                        && matches!(self.native(part), Err(Failure::Refused(Rule::SizeOverflows, _)))
                }
            },
            Hazard::SeriesOverflow => self.overflows_series(part),
            Hazard::SharedNativeLayout => self.shares_its_layout(part),
            Hazard::NoNativeAlignment => {
                embedded(part)
                    && loaded(part, |shape| shape.traits.blittable && shape.algorithm == Rule::ParentForcesAuto)
            }
            Hazard::EmptyInlineArray => self.repeats_nothing(part),
            Hazard::EmptyLastField => {
                loaded(part, |shape| shape.is_struct)
                    && self.native(part).is_ok_and(|native| native.extent.size == 16 && native.ends_in_nothing)
            }
            Hazard::AutoStructArray => self.embeds_auto_structs(part),
            Hazard::StaticCycle => self.statics_lead_back(part),
            Hazard::ArrayCycle => self.base_names_an_array_of_it(part) || self.inner_array_leads_back(part),
            Hazard::OffsetWraps => loaded(part, |shape| {
                let header = if shape.is_struct { 0 } else { 8 };
                shape.placements.iter().any(|it| header + it.offset > u16::MAX.into())
            }),
            Hazard::LateRefusal if !self.rules.has(Quirk::Mono) => {
                self.shape(ty).is_ok() && self.loaded(ty).is_err() && self.is_nested_in_a_refused_cycle(part)
            }
            Hazard::LateRefusal => {
                (part != ty || !ty.parts().is_empty()) && matches!(self.shape(part), Err(Failure::Refused(..)))
            }
        })
    }

    /// Whether a type is nested in one that is refused, and either of the two leads back to itself.
    fn is_nested_in_a_refused_cycle(&self, ty: &Type) -> bool {
        let leads_back = |start: &Type| {
            let needed = self.scope.reachable([start], true);
            needed.iter().skip(1).any(|it| self.scope.named_by(it, true).contains(start))
        };
        let outwards = std::iter::successors(self.scope.declaration(ty), |it| self.scope.enclosing(it));
        let mut enclosing = outwards.skip(1).map(Declaration::open_type);
        enclosing.any(|it| matches!(self.loaded(&it), Err(Failure::Refused(..))) && (leads_back(&it) || leads_back(ty)))
    }

    /// Whether a struct in one of the type's static fields holds the type, in an instance field or a static one.
    fn statics_lead_back(&self, ty: &Type) -> bool {
        let statics = |owner: &Type| -> Vec<Type> {
            let fields = self.scope.declaration(owner).into_iter().flat_map(|it| &it.statics);
            let types = fields.map(|field| field.ty.substitute(owner.parts()).into_owned());
            types.filter(|it| it != owner && matches!(self.scope.storage(it), Storage::Struct(_))).collect()
        };
        let (mut pending, mut seen) = (statics(ty), FxHashSet::default());
        while let Some(next) = pending.pop().filter(|it| limits::exceeded(it, 0, seen.len()).is_none()) {
            if seen.insert(next.clone()) {
                pending.extend(statics(&next).into_iter().chain(self.scope.ingredients(&next)));
            }
        }
        seen.contains(ty)
    }

    /// Whether base classes and generic arguments lead from a class to an array, and from there back to the class.
    fn base_names_an_array_of_it(&self, class: &Type) -> bool {
        let mut pending: Vec<(Type, bool)> =
            self.scope.base(class).map(|it| (it.into_owned(), false)).into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some((ty, in_array)) = pending.pop().filter(|(it, _)| limits::exceeded(it, 0, seen.len()).is_none()) {
            if seen.insert((ty.clone(), in_array)) {
                let in_array = in_array || matches!(ty, Type::Array(..));
                let next = ty.parts().iter().cloned().chain(self.scope.base(&ty).map(Cow::into_owned));
                pending.extend(next.map(|it| (it, in_array)));
            }
        }
        seen.contains(&(class.clone(), true))
    }

    /// Mono lays out an array's element as soon as it reads a field in which that array is part of another type.
    fn inner_array_leads_back(&self, ty: &Type) -> bool {
        let Some(declaration) = self.scope.declaration(ty) else { return false };
        let is_this_type = |it: &Type| matches!(it, Type::Named(name, _) if *name == declaration.name);
        let mut elements: Vec<Type> = Vec::new();
        for member in declaration.types().map(|member| member.substitute(ty.parts())) {
            if matches!(*member, Type::Array(..)) || matches!(self.scope.storage(&member), Storage::Struct(_)) {
                for part in member.parts() {
                    part.walk(&mut |inner| {
                        if let Type::Array(element, _) = inner {
                            elements.push((**element).clone());
                        }
                    });
                }
            }
        }
        // A type that is not generic can have such an array of just itself.
        let is_harmless = |element: &Type| element == ty && ty.parts().is_empty();
        elements.iter().any(|it| !is_harmless(it) && self.scope.reachable([it], true).iter().any(is_this_type))
    }

    fn native_size_wraps(&self, ty: &Type) -> bool {
        self.native(ty).is_ok_and(|native| native.extent.size >= u32::MAX.into())
    }

    fn repeats_nothing(&self, ty: &Type) -> bool {
        let is_empty = |ty: &Type| self.shape(ty).is_ok_and(|it| it.traits.blittable && it.blitted.size == 0);
        self.scope.declaration(ty).is_some_and(|it| it.inline_array.is_some())
            && self.scope.members(ty).iter().any(|member| is_empty(&member.ty))
    }

    fn embeds_auto_structs(&self, ty: &Type) -> bool {
        self.scope.members(ty).iter().filter(|it| it.field.marshal.is_some_and(|it| it.native == Unmanaged::ByValArray)).any(|member| {
            let is_auto = |it: &Declaration| it.layout_kind() == LayoutKind::Auto && it.core_name() != Some("System.DateTime");
            matches!(&*member.ty, Type::Array(element, _) if matches!(self.scope.storage(element), Storage::Struct(it) if is_auto(it)))
        })
    }

    /// All of a generic type's instantiations over reference types share one record in the runtime.
    fn shares_its_layout(&self, ty: &Type) -> bool {
        let mut shared = false;
        for argument in ty.parts() {
            argument.walk(&mut |part| shared |= matches!(self.scope.storage(part), Storage::Reference));
        }
        shared && self.scope.declaration(ty).is_some_and(|it| it.layout_kind() != LayoutKind::Auto)
    }

    /// It goes by declarations, since the damage is done before the runtime would refuse the class for something else.
    fn overflows_series(&self, ty: &Type) -> bool {
        let is_reference = |ty: &Type| matches!(self.scope.storage(ty), Storage::Reference);
        let holds_one = |ty: &Type| self.scope.members(ty).iter().any(|member| is_reference(&member.ty));
        let has_references = |ty: &Type| self.scope.reachable([ty], false).iter().any(holds_one);
        let Some((declaration, base)) = self.scope.declaration(ty).zip(self.scope.base(ty)) else { return false };
        let mut own = declaration.fields.iter().map(|field| field.ty.substitute(ty.parts()));
        declaration.layout_kind() == LayoutKind::Explicit
            && has_references(&base)
            && own.any(|ty| is_reference(&ty) || has_references(&ty))
    }
}
