//! Finds the C struct that each C# type stands for. A wrong guess is a false alarm, so in doubt there is none.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::map;
use super::names::{self, Platform, Prefixes};
use super::routes::{Routes, pointee};
use crate::command::header::{CStruct, Header};
use crate::command::input::Library;
use crate::command::show::as_written;
use crate::model::{Declaration, Kind, Primitive, Runtime, Scope, Storage, Type, is_compiler_made};

/// The strongest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    Map,
    SignatureAndName,
    Signature,
    Name,
    /// The names are the same but for a library's prefix.
    Stem,
    /// Only the fields tell: a signature has a C struct that this one extends, or a holder has it in the same place.
    Fields,
}

impl Evidence {
    pub fn is_of_signature(self) -> bool {
        matches!(self, Self::SignatureAndName | Self::Signature)
    }
}

#[derive(Clone, Copy)]
pub struct Partner {
    /// That of the C struct.
    pub index: usize,
    pub evidence: Evidence,
}

/// For each C# type, the C structs that it may stand for, the likeliest first.
pub type Partners = BTreeMap<Type, Vec<Partner>>;

/// A parameter or a result that is a struct on both sides, behind however many pointers.
#[derive(PartialEq, Eq, Hash)]
struct Meeting {
    ty: Type,
    index: usize,
    /// How many more pointers C has there than C# has.
    more_pointers: i64,
}

pub struct Matchmaker<'a> {
    pub library: &'a Library,
    pub header: &'a Header,
    pub routes: &'a Routes,
    pub runtime: Runtime,
}

/// Whether C could be given the bytes of this type. A struct with nothing in it only gives a pointer a type.
pub fn can_stand_for_c(library: &Library, declaration: &Declaration) -> bool {
    let is_opaque = declaration.fields.is_empty() && declaration.size <= 1 && declaration.base.is_none();
    (declaration.kind.is_struct() || (declaration.kind == Kind::Class && declaration.has_layout()))
        && (!is_opaque || declaration.missing.is_some())
        && !declaration.is_framework()
        && !is_compiler_made(&declaration.open_type())
        && !library.native_calls.custom_marshalled.contains(&declaration.name)
}

impl Matchmaker<'_> {
    pub fn partners(&self, mapped: &BTreeMap<Type, &str>) -> Partners {
        let (meetings, mut pairs) = (self.meetings(), self.by_name());
        let meet = |ty: &Type, index: usize, more_pointers: i64| {
            meetings.contains(&Meeting { ty: ty.clone(), index, more_pointers })
        };
        let scope = self.library.scope();
        let is_handle = |ty: &Type| scope.declaration(ty).is_some_and(|it| wraps_pointer(&scope, it));
        pairs.retain(|(ty, index, _)| !(is_handle(ty) && meet(ty, *index, 1)));
        for (ty, index, evidence) in &mut pairs {
            if meet(ty, *index, 0) {
                *evidence = Evidence::SignatureAndName;
            }
        }
        let named: FxHashSet<Type> = pairs.iter().map(|(ty, ..)| ty.clone()).collect();
        for Meeting { ty, index, .. } in meetings.into_iter().filter(|it| it.more_pointers == 0) {
            let extensions = if named.contains(&ty) { Vec::new() } else { self.extensions(&ty, index) };
            pairs.extend(extensions.into_iter().map(|index| (ty.clone(), index, Evidence::Fields)));
            pairs.push((ty, index, Evidence::Signature));
        }
        pairs.retain(|(ty, ..)| !mapped.contains_key(ty));
        for (ty, name) in mapped {
            pairs.extend(map::named(self.header, name).into_iter().map(|index| (ty.clone(), index, Evidence::Map)));
        }
        let rivals = pairs.iter().into_group_map_by(|(_, index, _)| *index);
        let stands = |(ty, index, evidence): &&(Type, usize, Evidence)| {
            rivals[index]
                .iter()
                .all(|(rival, _, of_rival)| rival == ty || !self.yields(ty, *evidence, rival, *of_rival))
        };
        let standing = pairs.iter().filter(stands).sorted_by_key(|(_, index, evidence)| (*evidence, *index));
        let mut partners = Partners::new();
        for &(ref ty, index, evidence) in standing.unique_by(|(ty, index, _)| (ty, index)) {
            partners.entry(ty.clone()).or_default().push(Partner { index, evidence });
        }
        partners
    }

    /// Of two types for one C struct, one is often a friendlier twin that C never sees, or is for another platform.
    fn yields(&self, ty: &Type, evidence: Evidence, rival: &Type, of_rival: Evidence) -> bool {
        let [platform, of_rivals] = [ty, rival].map(|ty| names::platform(&ty.csharp_name(), self.runtime));
        match evidence {
            _ if evidence == Evidence::Map || of_rival == Evidence::Fields => false,
            _ if platform == Platform::Another => true,
            _ if of_rivals == Platform::Another => false,
            Evidence::Stem if of_rival < evidence => true,
            _ => (self.routes.to(ty), platform) < (self.routes.to(rival), of_rivals),
        }
    }

    fn meetings(&self) -> FxHashSet<Meeting> {
        let scope = self.library.scope();
        let functions: FxHashMap<&String, _> =
            self.header.functions.iter().map(|it| (&it.name, &it.signature)).collect();
        let mut meetings = FxHashSet::default();
        for ours in &self.library.native_calls.signatures {
            let theirs = ours.function.as_ref().and_then(|name| functions.get(name));
            let Some(theirs) = theirs.filter(|theirs| theirs.len() <= ours.types().len()) else { continue };
            for (ty, theirs) in ours.types().zip(theirs.iter()) {
                let chain = std::iter::successors(Some(&ty), |ty| pointee(ty)).collect_vec();
                let target = chain[chain.len() - 1];
                let pointers = chain.len() as i64 - 1 + i64::from(scope.is_reference(target));
                let is_struct = scope.declaration(target).is_some_and(|it| can_stand_for_c(self.library, it));
                if let Some(theirs) = theirs.filter(|_| is_struct) {
                    let more_pointers = i64::from(theirs.pointers) - pointers;
                    meetings.insert(Meeting { ty: target.clone(), index: theirs.index, more_pointers });
                }
            }
        }
        meetings
    }

    /// A pointer to a struct can be one to any that starts as it does, as with `sockaddr`. These have the type's fields.
    fn extensions(&self, ty: &Type, base: usize) -> Vec<usize> {
        let (structs, base) = (&self.header.structs, &self.header.structs[base]);
        let keys = self.library.scope().declaration(ty).into_iter().flat_map(keys_of).collect_vec();
        let has_the_fields = |it: &CStruct| {
            it.fields.len() == keys.len()
                && it.fields.iter().zip(&keys).all(|(field, key)| names::key(&field.name) == *key)
        };
        let first_size = |it: &CStruct| it.fields.first().map(|field| field.element.size);
        let is_extension =
            |it: &CStruct| it.size >= base.size && first_size(it) == first_size(base) && has_the_fields(it);
        if has_the_fields(base) { Vec::new() } else { structs.iter().positions(is_extension).collect() }
    }

    fn by_name(&self) -> Vec<(Type, usize, Evidence)> {
        let (scope, structs) = (self.library.scope(), &self.header.structs);
        let is_candidate =
            |it: &&Declaration| can_stand_for_c(self.library, it) && it.has_layout() && it.parameters.is_empty();
        let ours = self.library.own_types().filter(is_candidate).filter(|it| !is_part(&scope, it)).collect_vec();
        let own_names = structs.iter().filter(|it| !it.is_foreign).flat_map(|it| it.names.first());
        let of_c = Prefixes::of_c(own_names.chain(self.header.functions.iter().map(|it| &it.name)).map(String::as_str));
        let of_csharp = Prefixes::of_csharp(ours.iter().map(|it| it.simple_name()));

        let all_names =
            || structs.iter().enumerate().flat_map(|(index, it)| it.names.iter().map(move |it| (it, index)));
        let by_name = all_names().map(|(name, index)| (names::of_type(name).concat(), index)).into_group_map();
        let stems = all_names().flat_map(|(name, index)| of_c.stems(name).into_iter().map(move |stem| (stem, index)));
        let by_stem = stems.filter(|(_, index)| !structs[*index].is_foreign).into_group_map();

        let mut pairs = Vec::new();
        for declaration in ours {
            let name = declaration.simple_name();
            let with_stem = || of_csharp.stems(name).iter().find_map(|it| by_stem.get(it).cloned()).unwrap_or_default();
            let (found, evidence): (Vec<usize>, Evidence) = match by_name.get(&names::of_type(name).concat()) {
                Some(found) => (found.clone(), Evidence::Name),
                None => (with_stem(), Evidence::Stem),
            };
            let is_ambiguous = !found.iter().all_equal();
            let likely = found
                .into_iter()
                .filter(|&index| is_likely(&scope, declaration, &structs[index], evidence, is_ambiguous));
            pairs.extend(likely.map(|index| (declaration.open_type(), index, evidence)));
        }
        pairs
    }
}

fn keys_of(declaration: &Declaration) -> impl Iterator<Item = String> {
    declaration.fields.iter().map(|field| names::key(&as_written(&field.name)))
}

/// For two types whose names fit.
fn is_likely(scope: &Scope<'_>, ours: &Declaration, theirs: &CStruct, evidence: Evidence, is_ambiguous: bool) -> bool {
    let keys: FxHashSet<String> = keys_of(ours).collect();
    if theirs.fields.iter().any(|it| keys.contains(&names::key(&it.name))) {
        return true;
    }
    if wraps_pointer(scope, ours) {
        return matches!(theirs.fields.as_slice(), [only] if only.length.is_none() && only.element.held.is_none());
    }
    if evidence == Evidence::Stem && ours.fields.iter().any(|it| scope.is_reference(&it.ty) && it.marshal.is_none()) {
        return false;
    }
    let is_doubtful = is_ambiguous || theirs.is_foreign;
    !is_doubtful || theirs.problem.is_some() || ours.fields.len() == theirs.fields.len()
}

/// Such a struct is mostly a handle: its pointer is to C's struct.
fn wraps_pointer(scope: &Scope<'_>, declaration: &Declaration) -> bool {
    let is_pointer = |ty: &Type| matches!(scope.storage(ty), Storage::Scalar(Primitive::NInt | Primitive::NUInt));
    matches!(declaration.fields.as_slice(), [only] if is_pointer(&only.ty))
}

/// Whether it is declared within the struct that holds it, where its name need mean nothing in C.
fn is_part(scope: &Scope<'_>, declaration: &Declaration) -> bool {
    scope.enclosing(declaration).is_some_and(|outer| outer.fields.iter().any(|field| declaration.is(&field.ty)))
}
