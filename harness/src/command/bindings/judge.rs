//! Compares each C# type with its partner, and blames only those that are themselves wrong.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::by_name::counterparts;
use super::c_side;
use super::comparison::mismatches;
use super::csharp_side::CSharpSide;
use super::map::Map;
use super::mismatch::{Mismatch, of_other_alignment};
use super::partners::{Evidence, Matchmaker, Partner, Partners, can_stand_for_c};
use super::routes::{Route, Routes};
use super::shape::{Content, Shape};
use crate::command::console::some_of;
use crate::command::error::Result;
use crate::command::header::{CStruct, Header};
use crate::command::source::embedded_by_reference;
use crate::model::{Corpus, Declaration, Field, LayoutKind, Outcome, Scope, Type, View, limits, walk};

pub enum Verdict {
    Right,
    Wrong(Wrong),
    /// A P/Invoke or the map has it, and it cannot be marshalled. This is the index of its partner.
    Refused(usize),
    /// It differs only because it holds a type that is wrong.
    WrongThroughOthers,
    /// Why one side has no layout.
    None(String),
}

pub struct Wrong {
    pub partner: usize,
    pub view: View,
    pub shape: Rc<Shape>,
    pub mismatches: Vec<Mismatch>,
}

pub struct Judge<'a> {
    pub csharp: &'a CSharpSide,
    pub header: &'a Header,
    pub shapes: Vec<Rc<Shape>>,
    pub routes: Routes,
    pub partners: Partners,
    pub verdicts: BTreeMap<Type, Verdict>,
    /// For each type that is wrong, one with its partner's size and alignment.
    pub stand_ins: Corpus,
    /// The types that the map says stand for no C type.
    unwanted: Vec<Type>,
}

impl<'a> Judge<'a> {
    pub fn run(csharp: &'a CSharpSide, header: &'a Header, map: &Map) -> Result<Self> {
        let (library, runtime) = (csharp.library(), csharp.in_memory.runtime);
        let (routes, mapped) = (Routes::of(library), map.entries(library)?);
        let partners = Matchmaker { library, header, routes: &routes, runtime }.partners(&mapped);
        let (shapes, verdicts, stand_ins) = (c_side::shapes(header), BTreeMap::new(), Corpus::default());
        let unwanted = mapped.iter().filter(|(_, name)| name.is_empty()).map(|(ty, _)| ty.clone()).collect();
        let mut judge = Self { csharp, header, shapes, routes, partners, verdicts, stand_ins, unwanted };
        judge.verdicts = judge.partners.keys().filter_map(|ty| Some((ty.clone(), judge.verdict(ty)?))).collect();
        for (ty, name) in mapped.into_iter().filter(|(_, name)| !name.is_empty() && !header.missing.is_empty()) {
            let verdict = judge.without_c(format!("the header does not define {name}"));
            judge.verdicts.entry(ty).or_insert(verdict);
        }
        judge.add_wrong_parts();
        judge.clear_holders();
        for ty in library.selection.named() {
            let verdict = Verdict::None("it was asked for, and has no partner in C, which --map can name".to_owned());
            judge.verdicts.entry(ty.clone()).or_insert(verdict);
        }
        Ok(judge)
    }

    fn scope(&self) -> Scope<'a> {
        self.csharp.library().scope()
    }

    /// Nothing, for a type that turns out to be no binding.
    fn verdict(&self, ty: &Type) -> Option<Verdict> {
        let verdicts = self.partners[ty].iter().filter_map(|&partner| Some((partner, self.against(ty, partner)?)));
        // It is enough to be right for one. But a function that is given it in place of a struct of its very size takes
        // it for that struct, and for no mere start of it.
        let rank = |(partner, verdict): &(Partner, Verdict)| match verdict {
            Verdict::Wrong(it)
                if partner.evidence.is_of_signature() && it.shape.size == self.shapes[it.partner].size =>
            {
                0
            }
            Verdict::Right => 1,
            Verdict::None(_) => 2,
            _ => 3,
        };
        verdicts.min_by_key(rank).map(|(_, verdict)| verdict)
    }

    fn against(&self, ty: &Type, Partner { index: partner, evidence }: Partner) -> Option<Verdict> {
        let theirs = &self.header.structs[partner];
        if let Some(problem) = &theirs.problem {
            return Some(self.without_c(format!("C's {} cannot be laid out: {problem}", theirs.name())));
        }
        for &view in self.routes.views(ty) {
            let shape = match self.csharp.shape(ty, view, &self.stand_ins) {
                Ok(shape) => shape,
                Err(Outcome::Unknown(why)) => return Some(Verdict::None(why)),
                Err(_) => {
                    let is_for_c = evidence == Evidence::Map || self.routes.to(ty) == Route::Import;
                    return is_for_c.then_some(Verdict::Refused(partner));
                }
            };
            let mismatches = mismatches(&shape, &self.shapes[partner]);
            if !mismatches.is_empty() {
                return Some(Verdict::Wrong(Wrong { partner, view, shape, mismatches }));
            }
        }
        Some(Verdict::Right)
    }

    fn without_c(&self, why: String) -> Verdict {
        let missing = &self.header.missing;
        Verdict::None(if missing.is_empty() { why } else { format!("{why}; not found: {}", some_of(missing)) })
    }

    /// The types whose bytes lie directly within this one's.
    fn parts_of(&self, ty: &Type) -> Vec<Type> {
        let scope = self.scope();
        let members = scope.members(ty);
        let embedded = members.iter().filter_map(|it| embedded_by_reference(&scope, it));
        embedded.cloned().chain(scope.base_and_structs(ty)).collect()
    }

    /// These types, and all that lie within them.
    pub fn with_parts(&self, types: impl IntoIterator<Item = Type>) -> FxHashSet<Type> {
        walk::nearest_first(types, |ty, next| next.extend(self.parts_of(ty))).take(limits::INSTANTIATIONS).collect()
    }

    fn types_that_are(&self, test: fn(&Verdict) -> bool) -> Vec<Type> {
        self.verdicts.iter().filter(|(_, verdict)| test(verdict)).map(|(ty, _)| ty.clone()).collect()
    }

    /// What does no harm on its own may be why a holder is wrong: a struct that has no partner but stands for the type
    /// of the C field in its place, or one that differs only in its alignment.
    fn add_wrong_parts(&mut self) {
        let proven = self.with_parts(self.types_that_are(|it| matches!(it, Verdict::Right)));
        let mut holders = self.types_that_are(|it| matches!(it, Verdict::Wrong(_)));
        while let Some(holder) = holders.pop() {
            for (part, index) in self.structs_in_place(&holder) {
                let partner = Partner { index, evidence: Evidence::Fields };
                let verdict = match self.verdicts.get(&part) {
                    None if !proven.contains(&part) => self.against(&part, partner),
                    _ => None,
                };
                let wrong = match (verdict, self.verdicts.get(&part)) {
                    (Some(Verdict::Wrong(wrong)), _) => Some(wrong),
                    (_, None | Some(Verdict::Right)) => self.if_misaligned(&part, index, &holder),
                    _ => None,
                };
                if let Some(wrong) = wrong {
                    self.partners.insert(part.clone(), vec![partner]);
                    self.verdicts.insert(part.clone(), Verdict::Wrong(wrong));
                    holders.push(part);
                }
            }
        }
    }

    /// Only a `Pack` is to blame. C# has no way to align a struct further than its fields are.
    fn if_misaligned(&self, part: &Type, partner: usize, holder: &Type) -> Option<Wrong> {
        let (declaration, theirs) = (self.scope().declaration(part)?, &self.header.structs[partner]);
        let Verdict::Wrong(of_holder) = &self.verdicts[holder] else { return None };
        let shape = self.csharp.shape(part, of_holder.view, &self.stand_ins).ok()?;
        let alignment =
            shape.alignment.filter(|&it| it > theirs.alignment || (it < theirs.alignment && declaration.pack > 0))?;
        let mended =
            self.csharp.shape(holder, of_holder.view, &stand_in(declaration, theirs).into_iter().collect()).ok()?;
        let helps = mismatches(&mended, &self.shapes[of_holder.partner]).len() < of_holder.mismatches.len();
        let is_else_right = mismatches(&shape, &self.shapes[partner]).is_empty();
        let mismatches = vec![of_other_alignment(alignment, theirs.alignment, &holder.csharp_name())];
        (helps && is_else_right).then_some(Wrong { partner, view: of_holder.view, shape, mismatches })
    }

    /// The user's structs that a wrong type holds, each with the index of the one that C has there.
    fn structs_in_place(&self, holder: &Type) -> Vec<(Type, usize)> {
        let Verdict::Wrong(Wrong { shape, partner, .. }) = &self.verdicts[holder] else { return Vec::new() };
        let pairs = shape.members.iter().zip(counterparts(shape, &self.shapes[*partner]));
        let structs = pairs.filter_map(|(ours, theirs)| match (&ours.content, &theirs?.content) {
            (Content::Struct(_), Content::Struct(held)) if ours.length.is_some() == theirs?.length.is_some() => {
                Some((ours.csharp_type.clone()?, self.shapes.iter().position(|it| Rc::ptr_eq(it, held))?))
            }
            _ => None,
        });
        let is_users = |it: &Declaration| can_stand_for_c(self.csharp.library(), it) && it.parameters.is_empty();
        structs.filter(|(ty, _)| self.scope().declaration(ty).is_some_and(is_users)).collect()
    }

    /// From the inside out, each wrong type is mended, and those that hold it are compared again.
    fn clear_holders(&mut self) {
        let mut suspects = self.types_that_are(|it| matches!(it, Verdict::Wrong(_) | Verdict::Refused(_)));
        // A type has more types within it than any of those has.
        suspects.sort_by_cached_key(|ty| self.with_parts([ty.clone()]).len());
        for ty in suspects {
            if self.holds_mended(&ty) {
                let verdict = self.verdict(&ty).filter(|it| !matches!(it, Verdict::Right));
                self.verdicts.insert(ty.clone(), verdict.unwrap_or(Verdict::WrongThroughOthers));
            }
            if let Verdict::Wrong(Wrong { partner, .. }) | Verdict::Refused(partner) = self.verdicts[&ty] {
                let declaration = self.scope().declaration(&ty).filter(|it| it.parameters.is_empty());
                self.stand_ins.extend(declaration.and_then(|it| stand_in(it, &self.header.structs[partner])));
            }
        }
    }

    /// Whether there is a stand-in for a type within this one.
    pub fn holds_mended(&self, ty: &Type) -> bool {
        let has_stand_in = |part: &Type| matches!(part, Type::Named(name, _) if self.stand_ins.get(name).is_some());
        self.with_parts(self.parts_of(ty)).iter().any(has_stand_in)
    }

    /// The types that are compared neither on their own nor within another: those of C#, and those of C.
    pub fn unpaired(&self) -> (Vec<Type>, Vec<&'a str>) {
        let (library, structs) = (self.csharp.library(), &self.header.structs);
        let compared = self.with_parts(self.verdicts.keys().cloned());
        let ours = library.own_types().filter(|it| can_stand_for_c(library, it) && it.parameters.is_empty());
        let taken = self.verdicts.keys().filter_map(|ty| self.partners.get(ty)).flatten().map(|it| it.index);
        let held = |index: &usize, next: &mut Vec<usize>| {
            next.extend(structs[*index].fields.iter().flat_map(|it| it.element.held))
        };
        let taken: FxHashSet<usize> = walk::depth_first(taken, held).collect();
        let theirs = structs.iter().enumerate().filter(|(index, it)| !taken.contains(index) && !it.is_foreign);
        (
            ours.map(Declaration::open_type)
                .filter(|ty| !compared.contains(ty) && !self.unwanted.contains(ty))
                .collect(),
            theirs.filter_map(|(_, it)| it.names.first()).map(String::as_str).unique().collect(),
        )
    }
}

fn stand_in(wrong: &Declaration, partner: &CStruct) -> Option<Declaration> {
    let unit = c_side::integer(partner.alignment.min(8), false)?;
    let length = u32::try_from(partner.size).ok()?.div_ceil(unit.size(0)).max(1);
    Some(Declaration {
        layout: Some(LayoutKind::Sequential),
        fields: vec![Field::new("reserved", Type::FixedBuffer(unit, length))],
        ..Declaration::new(wrong.name.clone(), wrong.kind)
    })
}
