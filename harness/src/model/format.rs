//! What the formats that we read have in common.

/// Refuses a format that is newer than the one that we know.
pub fn admit(format: u64, newest: u32) -> Result<(), String> {
    if format > newest.into() {
        return Err(format!("this is format {format}, and this clrlayout reads up to format {newest}"));
    }
    Ok(())
}

/// An error in JSON without serde_json's line number, which misleads when it saw one line of a file.
pub fn json_problem(error: &serde_json::Error) -> String {
    format!("{} (column {})", json_cause(error), error.column())
}

pub fn json_cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause).to_owned()
}
