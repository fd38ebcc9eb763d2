//! Tests of the predictor that need the command's generator or its reader of recordings. None needs .NET.

mod properties;
mod recorded;
mod reference;
