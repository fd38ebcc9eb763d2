//! Finds the types that trigger CoreCLR's defects. `defect/table.rs` says which trigger is whose.

pub mod call;
pub mod crowded_union;
pub mod gc_map;
pub mod load;
pub mod load_order;
pub mod marshal;
