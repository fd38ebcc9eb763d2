//! The preprocessor symbols that C# source is compiled with.

use crate::model::Runtime;

/// The symbols that the SDK would define for the runtime's target framework.
pub fn symbols(runtime: Runtime) -> Vec<String> {
    let Some(release) = runtime.release else { return vec!["NETFRAMEWORK".to_owned()] };
    let name = |major: u8| if major == 3 { "NETCOREAPP3_1".to_owned() } else { format!("NET{major}_0") };
    let earlier = (3..=release).filter(|&major| major != 4).map(|major| name(major) + "_OR_GREATER");
    let oldest = ["1_0", "1_1", "2_0", "2_1", "2_2", "3_0"].map(|version| format!("NETCOREAPP{version}_OR_GREATER"));
    earlier
        .chain(oldest)
        .chain([name(release), "NETCOREAPP".to_owned()])
        .chain((release >= 5).then(|| "NET".to_owned()))
        .collect()
}
