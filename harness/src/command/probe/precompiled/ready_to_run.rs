//! Puts together what the runtime and what precompiled code say of one type.

use crate::command::probe::reply::Reply;
use crate::model::{Layout, Outcome, Scope, Standing, Type};

/// `of_code` is the reply of the type's measuring method.
pub fn combine(scope: &Scope<'_>, ty: &Type, of_runtime: Outcome, of_code: Reply) -> Outcome {
    if matches!(of_code, Reply::LeftToJit) {
        return match of_runtime {
            Outcome::Loaded(layout) => Outcome::Loaded(Layout { standing: Some(Standing::LeftToJit), ..layout }),
            refusal => refusal,
        };
    }
    let is_array = matches!(ty, Type::Array(..));
    let code = match of_code.into_outcome(if is_array { Vec::new() } else { scope.fields_of(ty) }) {
        Outcome::Loaded(code) => code,
        trouble => return trouble,
    };
    // Objects are made by the runtime. So they have its size, and there are none of a class that it refuses.
    let layout = match of_runtime.layout() {
        _ if scope.is_value_type(ty) => code,
        Some(array) if is_array => Layout { stride: Some(code.size), ..array.clone() },
        Some(class) => Layout { size: class.size, ..code },
        None => return of_runtime,
    };
    Outcome::Loaded(layout.against_runtime(of_runtime))
}
