//! The kinds of warning.

use clap::ValueEnum;

pub(super) type Warning = (WarningKind, String);

/// The worst comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum WarningKind {
    /// It can meet a defect of the runtime
    Defect,
    /// It is corrupted when published ReadyToRun
    ReadyToRun,
    /// Marshalling cuts a field short, or writes over one
    LostData,
    /// It does not arrive whole when passed by value
    ByValue,
    /// A field or an array's element is misaligned
    Misaligned,
    /// The Marshal class disagrees with a P/Invoke
    MarshalSize,
    /// Marshalling gives a field another width
    Resized,
}

impl WarningKind {
    /// As `--warning` takes it, and what its help says of it.
    pub(super) fn name_and_words(self) -> (String, String) {
        let value = self.to_possible_value().expect("no kind is hidden");
        (value.get_name().to_owned(), value.get_help().map(ToString::to_string).unwrap_or_default())
    }
}
