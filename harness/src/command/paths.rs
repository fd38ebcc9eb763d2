//! Says why a path that a user gave cannot be read, and what to try.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::command::error::Error;

pub fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    let words = error.to_string();
    let problem = Error::in_file(path, words.split(" (os error").next().unwrap_or_default());
    match error.kind() {
        ErrorKind::NotFound => problem.with_help(advice(path)),
        ErrorKind::PermissionDenied => problem.with_help("give this user the right to read it"),
        _ => problem,
    }
}

fn advice(path: &Path) -> String {
    if path.to_string_lossy().contains('*') {
        "a pattern is not expanded here: give the folder, and pick types with --match".to_owned()
    } else if let Some(near) = with_slip_mended(path) {
        format!("did you mean {}?", near.display())
    } else if path.extension().is_some_and(|it| it == "dll" || it == "exe") {
        "build it first, or give its project".to_owned()
    } else {
        let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let folder = whole.ancestors().find(|it| it.is_dir()).unwrap_or(&whole);
        format!("check the path, which is right as far as {}", folder.display())
    }
}

/// A path that is there, and differs only by a letter or two in the first part that is not.
fn with_slip_mended(path: &Path) -> Option<PathBuf> {
    const MOST_SLIPS: usize = 2;
    let lacking = path.ancestors().take_while(|it| !it.as_os_str().is_empty() && !it.exists()).last()?;
    let (folder, name) = (lacking.parent()?, lacking.file_name()?.to_string_lossy().to_lowercase());
    let near = std::fs::read_dir(Path::new(".").join(folder)).ok()?.flatten().map(|entry| {
        let slips = strsim::damerau_levenshtein(&name, &entry.file_name().to_string_lossy().to_lowercase());
        let mut mended = folder.join(entry.file_name());
        mended.extend(path.strip_prefix(lacking).into_iter().flatten());
        (slips, mended)
    });
    let most = MOST_SLIPS.min(name.len() / 3);
    Some(near.filter(|(slips, mended)| *slips <= most && mended.exists()).min()?.1)
}
