//! Predicts where .NET puts a type's fields, from declarations alone, for each release and platform.
//!
//! With `default-features = false` this crate is the model and the predictor, and needs no .NET.
//!
//! ```
//! use clrlayout::{Corpus, Declaration, Field, Kind, Occupant, Predictor, Primitive, Type};
//!
//! let mut order = Declaration::new("Order", Kind::Struct);
//! order.fields.push(Field::new("Paid", Primitive::Bool));
//! order.fields.push(Field::new("Placed", Type::named("System.DateTime")));
//! order.fields.push(Field::new("Lines", Primitive::Int));
//! let corpus = Corpus::from_iter([order]);
//! let order = Type::named("Order");
//!
//! // Up to .NET 6, the DateTime makes the runtime reorder the fields.
//! for (runtime, offsets) in [("net6.0-linux-x64", [4, 8, 0]), ("net10.0-linux-x64", [0, 8, 16])] {
//!     let outcome = Predictor::new(&corpus, runtime.parse()?).predict(&order);
//!     let layout = outcome.layout().expect("the type loads");
//!     assert!(layout.fields.iter().map(|field| field.offset).eq(offsets));
//! }
//!
//! let predictor = Predictor::new(&corpus, "net10.0-linux-x64".parse()?);
//! assert_eq!(predictor.field_at(&order, 9), Some(Occupant::Fields(vec!["Placed._dateData".into()])));
//! # Ok::<(), clrlayout::UnknownRuntime>(())
//! ```
#![warn(missing_docs)]
// The command uses more of the model and the predictor than the library exports. Its own build finds dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod model;
mod predict;

pub use model::{
    CharSet, Corpus, CorpusError, Declaration, Field, FieldOffset, Kind, Layout, LayoutKind, MarshalAs, Name, Occupant,
    Outcome, Primitive, Runtime, Type, TypeSyntaxError, UnknownRuntime, Unmanaged,
};
pub use predict::Predictor;

// The line between the library and the command. Nothing outside `command/` knows of it.
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use command::main;
