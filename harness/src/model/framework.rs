//! The framework's public structs and base classes, as read from each runtime, so that a corpus needs no .NET.
//!
//! Most are the same on many runtimes, so `corpus/framework.txt` has each declaration once. Its first line has the version
//! of each runtime, and its second their names. Each further line is a [`Mark`] for each of those runtimes, a space, and
//! a declaration.

use std::sync::OnceLock;

use super::corpus::Corpus;
use super::declaration::Declaration;
use super::runtime::Runtime;
use super::types::Name;

const FILE: &str = include_str!("../../../corpus/framework.txt");
/// The base class that runtimes with COM give a `ComImport` class.
pub const COM_OBJECT: &str = "System.__ComObject";
const MOST_RUNTIMES: usize = 64;

/// What one runtime has of a declaration.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Mark {
    Absent = b'.',
    /// C# can use it: a struct for a field, or a class as a base class.
    Public = b'P',
    /// It is there because another type needs it.
    Needed = b'n',
}

#[derive(Default)]
pub struct Framework {
    pub corpus: Corpus,
    /// In order.
    pub public: Vec<Name>,
}

/// The framework of a runtime, or of the nearest that is known.
pub fn of(runtime: Runtime) -> &'static Framework {
    static PARSED: [OnceLock<Framework>; MOST_RUNTIMES] = [const { OnceLock::new() }; MOST_RUNTIMES];
    let column = column_of(runtime);
    PARSED[column].get_or_init(|| parse(column))
}

pub fn declarations(runtime: Runtime) -> &'static Corpus {
    &of(runtime).corpus
}

/// The version that it was read from. In another, private fields may differ.
pub fn version(runtime: Runtime) -> &'static str {
    FILE.lines().next().and_then(|versions| versions.split(' ').nth(column_of(runtime))).unwrap_or_default()
}

fn column_of(runtime: Runtime) -> usize {
    let (name, runtimes) = (runtime.for_framework().to_string(), FILE.lines().nth(1).unwrap_or_default());
    runtimes.split(' ').position(|known| known == name).expect("every verified runtime has a column")
}

fn parse(column: usize) -> Framework {
    let mut framework = Framework::default();
    for (marks, json) in FILE.lines().skip(2).filter_map(|line| line.split_once(' ')) {
        let mark = marks.as_bytes()[column];
        if mark == Mark::Absent as u8 {
            continue;
        }
        let declaration: Declaration = serde_json::from_str(json).expect("the line has a declaration");
        if mark == Mark::Public as u8 {
            framework.public.push(declaration.name.clone());
        }
        framework.corpus.insert(Declaration { of_framework: true, ..declaration });
    }
    framework.public.sort();
    framework
}
