//! Tells from the addresses of static fields whether they are aligned, and clear of each other.

use std::collections::BTreeMap;

use super::reply::Place;
use crate::model::{Name, Runtime, Scope, Statics, Type};

/// `places` has those of each type's static fields, if the probe saw them, in the order in which it touched the types.
pub(super) fn judge(
    scope: &Scope<'_>,
    runtime: Runtime,
    types: &[Type],
    places: Vec<Option<Vec<Place>>>,
) -> Vec<Option<Statics>> {
    let mut taken = Taken::default();
    let of_type = |(ty, places): (&Type, Option<Vec<Place>>)| {
        let fields = scope.declaration(ty)?.statics.iter().zip(places?);
        let flaws: Vec<Statics> = fields
            .filter_map(|(field, place)| {
                let overlap = taken.add(ty, &field.name, place);
                overlap.or_else(|| misalignment(&field.name, place, runtime))
            })
            .collect();
        Some(flaws.into_iter().next().unwrap_or(Statics::Sound))
    };
    types.iter().zip(places).map(of_type).collect()
}

/// No runtime promises more than a pointer's alignment, and an odd one is no alignment at all.
fn misalignment(field: &Name, place: Place, runtime: Runtime) -> Option<Statics> {
    let alignment = Some(place.alignment.min(runtime.pointer_size())).filter(|it| it.is_power_of_two())?;
    let remainder = (place.address % u64::from(alignment)) as u32;
    (remainder > 0).then(|| Statics::Misaligned { field: field.clone(), alignment, remainder })
}

/// The fields so far, by where they start, each with where it ends.
#[derive(Default)]
struct Taken(BTreeMap<u64, (u64, Type, Name)>);

impl Taken {
    fn add(&mut self, owner: &Type, field: &Name, place: Place) -> Option<Statics> {
        let end = place.address + u64::from(place.size);
        let Some((_, (_, owner, other))) = self.0.range(..end).next_back().filter(|(_, it)| it.0 > place.address)
        else {
            self.0.insert(place.address, (end, owner.clone(), field.clone()));
            return None;
        };
        Some(Statics::Overlapping { field: field.clone(), owner: owner.clone(), other: other.clone() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Corpus;

    fn second_of(first_address: u64, second_address: u64) -> Statics {
        let corpus: Corpus = r#"{"name":"A","kind":"class","statics":[{"name":"X","type":"long"}]}
            {"name":"B","kind":"class","statics":[{"name":"Y","type":"long"}]}"#
            .parse()
            .unwrap();
        let places =
            [first_address, second_address].map(|address| Some(vec![Place { address, size: 8, alignment: 8 }]));
        let (types, runtime) = ([Type::named("A"), Type::named("B")], "net10.0-linux-x64".parse().unwrap());
        judge(&Scope::new([&corpus]), runtime, &types, places.into()).pop().unwrap().unwrap()
    }

    #[test]
    fn a_field_must_be_aligned_and_clear_of_those_before_it() {
        assert_eq!([second_of(16, 24), second_of(16, 8)], [Statics::Sound, Statics::Sound]);
        assert_eq!(second_of(16, 28), Statics::Misaligned { field: "Y".into(), alignment: 8, remainder: 4 });
        for overlapping in [12, 16, 20] {
            assert_eq!(
                second_of(16, overlapping),
                Statics::Overlapping { field: "Y".into(), owner: Type::named("A"), other: "X".into() }
            );
        }
    }
}
