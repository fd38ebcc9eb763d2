//! Gives the fields that a compiler made the names that their author wrote.

const BACKING_FIELD: &str = ">k__BackingField";
const CAPTURED_PARAMETER: &str = ">P";

/// The auto-property that a field holds the value of.
pub fn property(field: &str) -> Option<&str> {
    field.strip_prefix('<')?.strip_suffix(BACKING_FIELD)
}

/// The primary constructor's parameter that a field holds.
pub fn parameter(field: &str) -> Option<&str> {
    field.strip_prefix('<')?.strip_suffix(CAPTURED_PARAMETER)
}

/// A name, a path or a sentence, with `<X>k__BackingField` as `X` and `<id>P` as `id`.
pub fn as_written(text: &str) -> String {
    let (mut written, mut rest) = (String::new(), text);
    // An explicit implementation's name has its interface's generic arguments in it, so brackets nest.
    let mut open = Vec::new();
    while let Some(letter) = rest.chars().next() {
        let opening = if letter == '>' { open.pop() } else { None };
        if let Some((opening, after)) = opening.zip(after_suffix(rest)) {
            written.remove(opening);
            rest = after;
            continue;
        }
        if letter == '<' {
            open.push(written.len());
        }
        written.push(letter);
        rest = &rest[letter.len_utf8()..];
    }
    written
}

fn after_suffix(text: &str) -> Option<&str> {
    let after = text.strip_prefix(BACKING_FIELD).or_else(|| text.strip_prefix(CAPTURED_PARAMETER))?;
    (!after.starts_with(|next: char| next.is_alphanumeric() || next == '_')).then_some(after)
}

/// "A, B and C".
pub fn listed(items: impl Iterator<Item = String>) -> String {
    match items.collect::<Vec<String>>().as_slice() {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        few => few.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_backing_fields_and_captured_parameters_are_renamed() {
        assert_eq!(as_written("<A>k__BackingField.<id>P[2] and <é>P"), "A.id[2] and é");
        assert_eq!(as_written("<N.IOver<T>.X>k__BackingField at 4"), "N.IOver<T>.X at 4");
        for same in ["<>1__state", "<total>5__2", "<A>Plain", "List<int>", "a>P", "<"] {
            assert_eq!(as_written(same), same);
        }
    }
}
