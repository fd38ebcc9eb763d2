//! For a call, the runtime writes a stub for each type that it has to convert field by field. That is where it comes
//! upon what `Marshal.SizeOf` overlooks: a field that cannot be marshalled, anywhere within the type.

use std::rc::Rc;

use super::layout::layout_of;
use super::native::{NativeField, NativeLayout};
use crate::model::{Member, Type, walk};
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

pub struct Stub {
    pub ty: Type,
    pub native: Rc<NativeLayout>,
    /// The structs that are converted as the elements of its `SAFEARRAY`s.
    elements: Vec<Type>,
}

/// Cases: `Reported.HoldsUnmarshallable`, `Reported.SafeArrayOfUnmarshallable`, `Cycles.Tree`.
pub fn check(loader: &mut Loader<'_>, ty: &Type) -> Result<(), Failure> {
    for stub in for_type(loader, ty)? {
        stub.native.refusal().map_or(Ok(()), Err)?;
        for element in &stub.elements {
            if for_type(loader, element)?.iter().any(|needed| needed.ty == stub.ty) {
                return Err(Failure::of_type(Rule::Unmarshallable, loader.declaration(&stub.ty)?));
            }
        }
    }
    Ok(())
}

/// The stub of a type that is not blittable, and all that it needs.
pub fn for_type(loader: &mut Loader<'_>, ty: &Type) -> Result<Vec<Stub>, Failure> {
    let scope = loader.scope;
    let mut stubs = Vec::new();
    walk::try_depth_first([ty.clone()], |ty, next| {
        let (native, mut elements) = (layout_of(loader, ty)?, Vec::new());
        for (member, field) in scope.members(ty).iter().zip(native.all_fields()) {
            let element = element_of_safe_array(loader, member, field.form);
            let Some(part) = element.or(field.form.embedded_type(scope, &member.ty)) else { continue };
            // It has a marshaller of its own. Case: `Shrunk.EmbeddedDates`.
            if loader.declaration(part)?.core_name() == Some("System.DateTime") {
                continue;
            }
            let shape = loader.shape(part)?;
            if !shape.facts.is_sequential_or_explicit {
                return Err(Failure::of_field(Rule::Unmarshallable, member.owner, &member.field.name));
            }
            if !shape.facts.is_blittable() {
                elements.extend(element.cloned());
                next.push(part.clone());
            }
        }
        stubs.push(Stub { ty: ty.clone(), native, elements });
        Ok(())
    })?;
    Ok(stubs)
}

fn element_of_safe_array<'m>(loader: &Loader<'_>, member: &'m Member<'_>, form: NativeField) -> Option<&'m Type> {
    let Type::Array(element, _) = &*member.ty else { return None };
    let is_checked = !loader.rules.has(Quirk::SafeArraysCheckedLate);
    (is_checked && form.rule == Rule::NativePointer && loader.scope.is_struct(element)).then_some(element)
}
