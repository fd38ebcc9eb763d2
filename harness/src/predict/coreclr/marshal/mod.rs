//! The layout that native code sees. Fields keep their order or their offsets, but each has its marshalled size.

mod arrival;
pub mod call;
pub mod field;
pub mod layout;
pub mod managed;
pub mod marshal_class;
pub mod native;
mod pointers;
pub mod registers;
pub mod simple;
pub mod stubs;
mod way_back;
