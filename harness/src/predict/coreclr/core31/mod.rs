//! .NET Core 3.1, which works a type's marshalled layout out while it loads the type, with marshallers of its own.
//!
//! Where the answer depends on the order in which types load, there is none.

pub mod call;
pub mod defects;
pub mod early_loads;
pub mod field;
pub mod load;
