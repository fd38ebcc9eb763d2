//! The host tool, which runs on the SDK's runtime. It writes assemblies and reads them, and reads C# and projects.

pub mod compile;
pub mod emit;
mod positions;
mod reading;
mod server;

pub use emit::TypesToLoad;
pub use positions::{Position, Positions, locate};
pub use reading::{
    AvailableNames, Bodies, Import, Imported, NativeCalls, SourceFile, SourceType, Target, UserAssembly, import,
    layout_marks, names, plan_build, projects_in, public_types,
};
pub use server::{allow, ask, shut_down, warm_up};
