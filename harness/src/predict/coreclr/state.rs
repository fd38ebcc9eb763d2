//! What CoreCLR's loader remembers besides shapes.

use super::marshal::native::NativeLayout;
use crate::predict::load::{self, Cache};

pub type Loader<'a> = load::Loader<'a, CoreClr>;

#[derive(Default)]
pub struct CoreClr {
    pub native_layouts: Cache<NativeLayout>,
    /// For each declaration that has been searched for a cycle, whether it is free of one.
    pub cycle_checks: Cache<()>,
    /// This loader only tries, on behalf of another, whether some types load. It starts no such trial itself.
    pub is_trial: bool,
}
