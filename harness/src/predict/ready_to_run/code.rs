//! The layout that precompiled code uses, in the assembly that declares the type.
//!
//! Another assembly can be replaced without compiling this one again. So crossgen2 trusts its own layout only where that
//! depends on this image alone. Elsewhere the code asks the runtime for an offset, or has the runtime check it.

use std::ops::Range;
use std::rc::Rc;

use crate::model::{Declaration, Layout, Outcome, Standing, Type};
use crate::predict::compiler::{self, Compiler, Images, Shape, loadable};
use crate::predict::coreclr::CoreClr;
use crate::predict::failure::Failure;
use crate::predict::load::Loader;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;
use crate::predict::trace::{Trace, narrow};

/// The largest size or offset that an image can ask the runtime to check.
const LARGEST_CHECKED: u64 = (1 << 29) - 1;

/// Code that asks the runtime for an offset relies on a null reference to fault there. So the runtime does not use it
/// for one beyond half a page, which is this on Linux. Case: `Precompiled.FarBelowSlot`.
const LARGEST_ASKED: u64 = 2047;

pub struct Code<'a> {
    pub runtime: Loader<'a, CoreClr>,
    pub compiler: Loader<'a, Compiler>,
}

/// What precompiled code makes of a type.
enum Use {
    /// It has a layout of its own, which nothing checks.
    Trusts(Trace),
    /// It has the runtime's layout, or is not used.
    Follows,
    /// crossgen2 compiles no method that needs the type, or the runtime finds that such a method is wrong.
    LeftToJit,
}

/// How precompiled code gets at the fields that one class declares.
#[derive(PartialEq)]
enum Access {
    /// It has crossgen2's offsets.
    Constant,
    /// It has crossgen2's offsets, and is not used unless the runtime has them too.
    Checked,
    /// It asks the runtime where the base class ends, and has crossgen2's offsets from there.
    AfterBase,
    /// It asks the runtime for each offset.
    Asked,
}

impl Code<'_> {
    pub fn trace(&mut self, ty: &Type, of_runtime: Result<Trace, Failure>) -> Result<Trace, Failure> {
        if self.fails_to_compile(ty) {
            return Err(Failure::Refused(Rule::SizeOverflows, ty.metadata_name().into()));
        }
        let used = match (ty, &of_runtime) {
            _ if self.compiler.scope.is_value_type(ty) => self.of_struct(ty),
            (Type::Array(element, _), Ok(array)) => self.of_array(element, array),
            (_, Ok(class)) => self.of_class(ty, class),
            // The runtime makes the objects, so there are none of a type that it refuses.
            (_, Err(_)) => return of_runtime,
        };
        let standing = match used {
            Use::Trusts(trace) => return Ok(held_against(trace, of_runtime, self.runtime.rules)),
            Use::Follows => Standing::AgreesOrLeftToJit,
            Use::LeftToJit => Standing::LeftToJit,
        };
        let mut trace = of_runtime?;
        trace.layout.standing = Some(standing);
        Ok(trace)
    }

    /// Whether crossgen2 gives up on the whole assembly, as it writes down a size for the runtime to check.
    pub fn fails_to_compile(&mut self, ty: &Type) -> bool {
        let (scope, sized) = (self.compiler.scope, if let Type::Array(element, _) = ty { element } else { ty });
        let is_too_large = |shape: &Rc<Shape>| shape.is_struct && shape.bytes() > LARGEST_CHECKED;
        if !scope.is_struct(sized) || !self.compiler.shape(sized).is_ok_and(|shape| is_too_large(&shape)) {
            return false;
        }
        // A method with such an offset is not compiled in the first place.
        let has_offsets =
            |shape: &Shape| sized == ty && shape.placed.placements.iter().any(|at| at.offset > LARGEST_CHECKED);
        self.shape(sized)
            .is_some_and(|shape| !self.is_fixed(&shape, scope.numbered(shape.number)) && !has_offsets(&shape))
    }

    /// The compiler's layout of a type, if it compiles code that uses it.
    fn shape(&mut self, ty: &Type) -> Option<Rc<Shape>> {
        loadable::check(&mut self.compiler, ty).ok()?;
        self.compiler.shape(ty).ok()
    }

    /// Whether nothing outside the image of `home` can change the type's own part of its layout. A type of the
    /// framework is seen as the user's code sees it, from outside its image.
    fn is_fixed(&self, shape: &Shape, home: &Declaration) -> bool {
        let home_of =
            |it: &Declaration| if home.of_framework { it.assembly.is_none() } else { it.shares_image_with(home) };
        match shape.facts.images {
            Images::None => true,
            Images::One(number) => home_of(self.compiler.scope.numbered(number)),
            Images::Several => false,
        }
    }

    fn of_struct(&mut self, ty: &Type) -> Use {
        let scope = self.compiler.scope;
        match self.shape(ty) {
            None => Use::LeftToJit,
            Some(shape) if self.is_fixed(&shape, scope.numbered(shape.number)) => {
                Use::Trusts(compiler::trace_shape(scope, &shape, self.compiler.rules))
            }
            Some(_) => Use::Follows,
        }
    }

    fn of_array(&mut self, element: &Type, of_runtime: &Trace) -> Use {
        if !self.compiler.scope.is_struct(element) {
            return Use::Follows;
        }
        match self.of_struct(element) {
            Use::Trusts(element) => {
                let mut array = of_runtime.clone();
                array.layout.stride = Some(element.layout.size);
                Use::Trusts(array)
            }
            other => other,
        }
    }

    /// Each class of the family has its own fields found in its own way.
    fn of_class(&mut self, ty: &Type, of_runtime: &Trace) -> Use {
        let scope = self.compiler.scope;
        let Some(home) = scope.declaration(ty) else { return Use::Follows };
        let (mut trace, mut end) = (of_runtime.clone(), of_runtime.layout.fields.len());
        let (mut asks_runtime, mut fails_check, mut furthest_asked) = (false, false, 0);
        for (class, declaration) in scope.ancestry(ty).filter(|(_, it)| !it.fields.is_empty()) {
            let Some(shape) = self.shape(&class) else { return Use::LeftToJit };
            let own = end - declaration.fields.len()..end;
            end = own.start;
            let access = self.access(&shape, home);
            asks_runtime |= access != Access::Constant;
            let offsets = shape.placed.placements.iter().map(|at| narrow(at.offset));
            let is_as_runtime = offsets.eq(of_runtime.layout.fields[own.clone()].iter().map(|field| field.offset));
            match access {
                Access::Constant => set_own_fields(&mut trace, own, &shape, 0),
                Access::AfterBase => {
                    let [of_runtime, of_compiler] = self.starts(&class, &shape);
                    furthest_asked = furthest_asked.max(of_runtime);
                    set_own_fields(&mut trace, own, &shape, of_runtime as i64 - of_compiler as i64);
                }
                Access::Checked => fails_check |= !is_as_runtime,
                Access::Asked => {
                    let offsets = of_runtime.layout.fields[own].iter().map(|field| u64::from(field.offset));
                    furthest_asked = offsets.fold(furthest_asked, u64::max);
                }
            }
        }
        // Whether a check passes also depends on how crossgen2 sees the classes of other images, which it takes for one.
        // The layout is the runtime's either way. Case: `Precompiled.BelowOtherImages`.
        if asks_runtime && trace.layout.is_laid_out_as(&of_runtime.layout) {
            Use::Follows
        } else if fails_check || self.runtime.rules.pointer_size() + furthest_asked > LARGEST_ASKED {
            Use::LeftToJit
        } else {
            Use::Trusts(trace)
        }
    }

    fn access(&self, shape: &Shape, home: &Declaration) -> Access {
        if !self.is_fixed(shape, home) {
            Access::Asked
        } else if shape.with_bases().all(|level| self.is_fixed(level, home)) {
            Access::Constant
        } else if shape.with_bases().skip(1).any(|level| self.compiler.scope.numbered(level.number).has_layout()) {
            Access::Checked
        } else {
            Access::AfterBase
        }
    }

    /// Where the runtime starts the class's own fields, and where crossgen2 does.
    fn starts(&mut self, class: &Type, shape: &Shape) -> [u64; 2] {
        let pointer = self.runtime.rules.pointer_size();
        let of_compiler = shape.base.as_ref().map_or(0, |base| base.bytes());
        let of_runtime = self.runtime.shape(class).ok().and_then(|it| Some(it.base.as_ref()?.bytes())).unwrap_or(0);
        [of_runtime, of_compiler].map(|bytes| bytes.next_multiple_of(pointer))
    }
}

/// `own` is where the fields of the class with this shape are among those of the trace.
fn set_own_fields(trace: &mut Trace, own: Range<usize>, shape: &Shape, shift: i64) {
    if own.end == trace.layout.fields.len() {
        trace.order_rule = shape.placed.order_rule;
    }
    for (index, placement) in own.zip(&shape.placed.placements) {
        trace.layout.fields[index].offset = narrow(placement.offset.saturating_add_signed(shift));
        trace.offset_rules[index] = placement.rule;
    }
}

/// Where the two agree, the runtime's rules are the ones to give.
fn held_against(mut of_code: Trace, of_runtime: Result<Trace, Failure>, rules: Rules) -> Trace {
    let outcome = of_runtime.clone().map_or_else(|failure| failure.into_outcome_of_load(rules), Outcome::from);
    // The code starts from a copy of the runtime's trace, and need not share its defect.
    of_code.layout.is_corrupt = false;
    of_code.layout = of_code.layout.against_runtime(outcome);
    match of_runtime {
        Ok(mut trace) if of_code.layout.standing == Some(Standing::Agrees) => {
            trace.layout = Layout { is_corrupt: trace.layout.is_corrupt, ..of_code.layout };
            trace
        }
        _ => of_code,
    }
}
