//! What each of `inspect`'s views is given.

use crate::command::cli::layouts::Format;
use crate::command::inspect::{Dump, Reader};
use crate::command::inspector::Address;
use crate::command::show::Side;
use crate::command::source::dumped::Locations;
use crate::model::{Type, View};

/// A dump whose types have all been read, ready to be shown.
pub struct Shown<'a> {
    pub dump: &'a Dump,
    pub side: &'a Side<'a>,
    pub located: &'a Locations,
    pub format: Format,
}

impl Shown<'_> {
    /// The warnings that the type's table would have anywhere, and one if the predictor has another layout for it.
    pub fn remarks(&self, ty: &Type) -> Vec<String> {
        self.side.remarks.about(ty).into_iter().chain(self.misprediction(ty)).collect()
    }

    pub fn misprediction(&self, ty: &Type) -> Option<String> {
        let predicted = self.side.remarks.predictor.outcome(ty, View::Managed).into_layout()?;
        let warning = || format!("warning: this is not the layout that is predicted for {}", self.dump.runtime);
        (!self.side.layout(ty)?.is_laid_out_as(&predicted)).then(warning)
    }

    pub fn why_no_layout(&self, method_table: Address) -> &'static str {
        let missing = "its metadata is neither in the dump nor on this machine; --reference can give its assembly";
        self.dump.why_opaque(method_table).unwrap_or(missing)
    }

    /// A new one for each instance.
    pub fn reader(&self) -> Reader<'_> {
        Reader::new(&self.dump.inspector, self.side.layouts)
    }
}
