//! What a runtime throws for each rule that refuses a type.

use super::quirk::Quirk;
use super::rule::Rule;
use super::rules::Rules;
use crate::model::Engine;
use crate::model::exception::{MARSHAL_DIRECTIVE, TYPE_LOAD};

const ARGUMENT: &str = "ArgumentException";
const INVALID_OPERATION: &str = "InvalidOperationException";
pub const INVALID_PROGRAM: &str = "InvalidProgramException";
pub const NOT_SUPPORTED: &str = "NotSupportedException";
pub const OUT_OF_MEMORY: &str = "OutOfMemoryException";

/// What was being done with the type.
#[derive(Clone, Copy, PartialEq)]
pub enum Attempt {
    LoadOrCall,
    MarshalClass,
}

/// There are several where the rule stands for more than one of the runtime's checks.
pub fn thrown(rule: Rule, attempt: Attempt, rules: Rules) -> &'static [&'static str] {
    let is_native = rules.engine == Engine::NativeAot;
    match rule {
        Rule::InconvertibleElement => &[ARGUMENT],
        Rule::OddAlignment | Rule::FarReference => &[INVALID_PROGRAM],
        Rule::SizeOverflows if rules.engine.runs_on_coreclr() => &[TYPE_LOAD, OUT_OF_MEMORY],
        // The marshalled size may overflow first.
        Rule::TooLarge if rules.has(Quirk::MarshalledAtLoad) => &[TYPE_LOAD, OUT_OF_MEMORY],
        Rule::NoNativeLayout | Rule::NoGenericSize | Rule::Unmarshallable | Rule::NoOffsetInInlineArray
            if attempt == Attempt::MarshalClass =>
        {
            if is_native {
                &[ARGUMENT, NOT_SUPPORTED]
            } else {
                &[ARGUMENT]
            }
        }
        Rule::NoNativeLayout
        | Rule::GenericParameter
        | Rule::TooLargeToPass
        | Rule::NeedsMarshalling
        | Rule::HoldsVector => &[MARSHAL_DIRECTIVE],
        Rule::Unmarshallable if is_native => &[MARSHAL_DIRECTIVE, TYPE_LOAD],
        // These refuse a field only as they convert it, so for a type with no instances the `Marshal` class is first.
        Rule::Unmarshallable | Rule::HandleInElement if rules.has(Quirk::OldFieldMarshallers) => {
            &[TYPE_LOAD, INVALID_OPERATION, ARGUMENT]
        }
        Rule::HandleInElement => &[INVALID_OPERATION],
        Rule::HandleInEmbedded => &[NOT_SUPPORTED],
        _ => &[TYPE_LOAD],
    }
}
