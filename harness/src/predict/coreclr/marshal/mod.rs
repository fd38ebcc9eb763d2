//! The layout that native code sees. Fields keep their order or their offsets, but each has its marshalled size.

mod arrival;
pub mod call;
pub mod early_loads;
mod field;
mod late_loads;
mod layout;
pub mod marshal_class;
pub mod native;
mod pointers;
mod registers;
mod simple;
pub mod stubs;

pub use self::layout::{base_extent, lay_out_at_load, layout_of};
