//! Where cache lines fall in a type, if an instance's address is at the start of one.

use super::side::Side;
use crate::model::{Arch, Layout, Os, Type};

pub struct CacheLines {
    pub size: i64,
    /// How many of them the type spans.
    pub count: i64,
    /// The instance's address, as an offset that is shown.
    address: i64,
}

impl CacheLines {
    pub fn of(side: &Side<'_>, ty: &Type, layout: &Layout) -> Self {
        let runtime = side.layouts.source.runtime;
        let size = if (runtime.os, runtime.arch) == (Os::Mac, Arch::Arm64) { 128 } else { 64 };
        let bytes = side.address_to_fields(ty) + side.field_bytes(ty, layout) as i64;
        Self { size, count: (bytes - 1) / size + 1, address: side.shift(ty) - side.address_to_fields(ty) }
    }

    /// The number of the line that has this offset, from 1.
    pub fn number(&self, offset: i64) -> i64 {
        (offset - self.address) / self.size + 1
    }

    pub fn start(&self, number: i64) -> i64 {
        self.address + (number - 1) * self.size
    }
}
