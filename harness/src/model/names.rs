//! The punctuation in a type's name.

/// The bytes of `text` up to its first unescaped punctuation.
pub(super) fn name_length(text: &str) -> usize {
    let mut bytes = text.bytes().enumerate();
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b',' | b'&' | b'*' | b'[' | b']' => return index,
            _ => {}
        }
    }
    text.len()
}

/// A name without the `[Assembly]` that tells it from another of the same name.
pub(crate) fn unqualified(name: &str) -> &str {
    name.strip_prefix('[').map_or(name, |rest| rest.get(name_length(rest) + 1..).unwrap_or(name))
}

/// A type's name without what the compiler puts before that of a `file` type, as in `<Source>F0A1B__Name`.
pub(crate) fn without_file_prefix(name: &str) -> String {
    let around = || {
        let (before, rest) = name.split_once('<')?;
        let (checksum, after) = rest.split_once(">F")?.1.split_once("__")?;
        checksum.chars().all(|digit| digit.is_ascii_hexdigit()).then(|| format!("{before}{after}"))
    };
    around().unwrap_or_else(|| name.to_owned())
}
