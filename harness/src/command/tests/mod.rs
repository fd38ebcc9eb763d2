//! Tests that span several of the command's folders. None needs .NET.

mod causes;
mod imports;
mod properties;
mod recorded;
mod reference;
mod scripted_run;
mod spoiling;
mod verdicts;
