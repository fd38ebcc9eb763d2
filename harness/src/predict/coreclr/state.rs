//! What CoreCLR's loader remembers besides shapes.

use rustc_hash::FxHashSet;

use super::marshal::native::NativeLayout;
use crate::predict::load::{self, Cache};

pub type Loader<'a> = load::Loader<'a, CoreClr>;

#[derive(Default)]
pub struct CoreClr {
    pub native_layouts: Cache<NativeLayout>,
    /// For each declaration that has been searched for a cycle, whether it is free of one.
    pub cycle_checks: Cache<()>,
    /// The declarations with a field that has led back to another type, which had begun to load before them.
    pub loaded_too_late: FxHashSet<usize>,
    /// This loader only tries, on behalf of another, whether some types load. It starts no such trial itself.
    pub is_trial: bool,
}
