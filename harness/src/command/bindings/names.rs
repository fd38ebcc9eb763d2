//! What names say, in whichever style they are written.

use itertools::Itertools;

use crate::model::{Os, Runtime};

const PADDING: [&str; 9] = ["pad", "padding", "reserved", "unused", "filler", "dummy", "spare", "align", "alignment"];
const HINTS_OF_NO_USE: [&str; 9] = ["res", "resv", "rsv", "rsvd", "fill", "mbz", "priv", "private", "internal"];
const BEFORE_A_TYPE: [&str; 3] = ["tag", "native", "internal"];
const AFTER_A_TYPE: [&str; 8] = ["t", "s", "st", "struct", "native", "raw", "interop", "unmanaged"];

/// In lower case: `SDL_JoyAxis2` has `sdl`, `joy`, `axis` and `2`.
pub fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let starts_word = |at: usize| {
        let (before, letter) = (letters[at - 1], letters[at]);
        let ends_capitals = before.is_uppercase() && letters.get(at + 1).is_some_and(|next| next.is_lowercase());
        before.is_numeric() != letter.is_numeric()
            || (letter.is_uppercase() && (before.is_lowercase() || ends_capitals))
    };
    let mut spaced = String::new();
    for (at, &letter) in letters.iter().enumerate() {
        spaced.extend((at > 0 && starts_word(at)).then_some(' '));
        spaced.extend(letter.to_lowercase());
    }
    spaced.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// What two spellings of a field's name have in common.
pub fn key(field: &str) -> String {
    words(field).concat()
}

/// Whether there is any hint that C does nothing with a field.
pub fn may_be_unused(path: &str) -> bool {
    let is_hint = |word: &String| PADDING.iter().chain(&HINTS_OF_NO_USE).any(|hint| word == hint);
    path.starts_with('_') || words(path).iter().any(is_hint)
}

pub fn is_padding(field: &str) -> bool {
    let words = words(field).into_iter().filter(|word| !word.starts_with(char::is_numeric)).collect_vec();
    // A field that is called `align` or `alignment` and no more may well hold one.
    let is_marked = field.starts_with('_') || !field.to_lowercase().starts_with("align");
    matches!(words.as_slice(), [only] if PADDING.contains(&only.as_str()) && is_marked)
}

/// A type's words, without those that only say that it is a type, or is for interop.
pub fn of_type(name: &str) -> Vec<String> {
    let mut words = words(name);
    while words.len() > 1 && words.last().is_some_and(|last| AFTER_A_TYPE.contains(&last.as_str())) {
        words.pop();
    }
    if words.len() > 1 && BEFORE_A_TYPE.contains(&words[0].as_str()) {
        words.remove(0);
    }
    words
}

/// The words that a good part of some names start with, as a library's names do.
pub struct Prefixes(Vec<Vec<String>>);

impl Prefixes {
    /// In C, where prefixes are the custom, the first word of a single name may be one.
    pub fn of_c<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        Self::of(names, |start, count| count > 1 || start.len() == 1)
    }

    pub fn of_csharp<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        Self::of(names, |_, count| count > 1)
    }

    fn of<'a>(names: impl Iterator<Item = &'a str>, is_telling: fn(&[String], usize) -> bool) -> Self {
        const LONGEST: usize = 3;
        let names = names.map(of_type).collect_vec();
        let starts = names.iter().flat_map(|words| (1..words.len().min(LONGEST + 1)).map(|length| &words[..length]));
        let is_common = |&(start, count): &(&[String], usize)| count * 10 >= names.len() && is_telling(start, count);
        Self(starts.counts().into_iter().filter(is_common).map(|(start, _)| start.to_vec()).sorted().collect())
    }

    /// A type's name as one word: whole, and then without each prefix that it has, the shortest prefix first.
    pub fn stems(&self, name: &str) -> Vec<String> {
        let words = of_type(name);
        let rests = self.0.iter().filter_map(|prefix| words.strip_prefix(prefix.as_slice()));
        [words.as_slice()].into_iter().chain(rests.filter(|rest| !rest.is_empty())).map(<[String]>::concat).collect()
    }
}

/// Which platform a type's name says that it is for. The best comes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Platform {
    Another,
    Any,
    This,
}

/// It goes by the words for a system, and for a width of pointers, in a type's full name.
pub fn platform(name: &str, runtime: Runtime) -> Platform {
    let words = words(name);
    let suits_system = |word: &String| match word.as_str() {
        "win" | "windows" => Some(runtime.os == Os::Windows),
        "unix" | "posix" => Some(runtime.os != Os::Windows),
        "linux" => Some(matches!(runtime.os, Os::Linux | Os::LinuxMusl)),
        "mac" | "macos" | "osx" | "darwin" | "apple" => Some(runtime.os == Os::Mac),
        _ => None,
    };
    let suits_width = |(before, word): (&String, &String)| match word.as_str() {
        "32" if before == "win" => None,
        "32" | "86" => Some(runtime.pointer_size() == 4),
        "64" => Some(runtime.pointer_size() == 8),
        _ => None,
    };
    match (words.iter().filter_map(suits_system).max(), words.iter().tuple_windows().filter_map(suits_width).max()) {
        (Some(false), _) | (_, Some(false)) => Platform::Another,
        (None, None) => Platform::Any,
        _ => Platform::This,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn styles_of_one_name_have_the_same_words() {
        for name in ["SDL_JoyAxis", "sdl_joy_axis_t", "SDLJoyAxisNative", "INTERNAL_SDL_JOY_AXIS", "_sdlJoyAxis_s"] {
            assert_eq!(of_type(name), ["sdl", "joy", "axis"], "{name}");
        }
    }

    #[test]
    fn only_a_name_that_says_nothing_else_is_padding() {
        assert!(["_pad0", "Reserved2", "__align", "padding_1"].into_iter().all(is_padding));
        assert!(!["paddingLeft", "game_pad", "alignment", "reserved_bytes_used"].into_iter().any(is_padding));
    }

    #[test]
    fn only_a_whole_word_hints_that_a_field_is_not_used() {
        assert!(["res1", "reserved_for_later", "_flags", "inner.priv"].into_iter().all(may_be_unused));
        assert!(!["result", "resolution", "paddle", "privilege"].into_iter().any(may_be_unused));
    }

    #[test]
    fn a_word_that_tells_two_names_apart_is_no_prefix() {
        let of_c = Prefixes::of_c(["kit_key_event", "kit_mouse_event"].into_iter());
        assert_eq!(of_c.stems("kit_key_event"), ["kitkeyevent", "keyevent"]);
        assert_eq!(Prefixes::of_csharp(["MouseEvent", "Point"].into_iter()).stems("MouseEvent"), ["mouseevent"]);
    }

    #[test]
    fn a_platform_is_told_by_a_word_of_the_name() {
        let runtime = "net10.0-win-x64".parse().unwrap();
        let names = ["Unix.Stat", "Info32", "InfoX86", "Win32.Info", "Window", "Info64"];
        use Platform::*;
        assert_eq!(names.map(|it| platform(it, runtime)), [Another, Another, Another, This, Any, This]);
    }
}
