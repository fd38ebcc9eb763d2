//! The source's imports against the order that docs/internals.md gives.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::model::walk;

/// As in `command/run/tally`. A folder stands for its `mod.rs`.
type Module = String;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The code of each module, without its comments and its tests.
fn read_modules(folder: &str, modules: &mut BTreeMap<Module, String>) {
    for entry in std::fs::read_dir(root().join("harness/src").join(folder)).unwrap().map(Result::unwrap) {
        let name = format!("{folder}/{}", entry.file_name().to_str().unwrap());
        if entry.path().is_dir() && name != "command/tests" {
            read_modules(&name, modules);
        } else if let Some(module) = name.strip_suffix(".rs") {
            let text = std::fs::read_to_string(entry.path()).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<&str>>().join(" ");
            modules.insert(module.trim_end_matches("/mod").to_owned(), code);
        }
    }
}

/// Every path in some code that has a `::`, with each `use a::{b, c}` spread out.
fn paths(code: &str) -> Vec<String> {
    let is_of_path = |letter: char| letter.is_alphanumeric() || "_:".contains(letter);
    let mut paths: Vec<String> = code.split(|letter| !is_of_path(letter)).map(str::to_owned).collect();
    for (at, _) in code.match_indices("::{") {
        let start = code[..at].rsplit(|letter| !is_of_path(letter)).next().unwrap();
        let names = code[at + 3..].split('}').next().unwrap().split(',').filter_map(|it| it.split_whitespace().next());
        paths.extend(names.map(|name| format!("{start}::{name}")));
    }
    paths.retain(|path| path.contains("::") && !path.ends_with("::"));
    paths
}

/// The module that a path leads into, if it is one of ours.
fn resolve(from: &str, path: &str, modules: &BTreeMap<Module, String>) -> Option<Module> {
    let mut parts: Vec<&str> = from.split('/').collect();
    for word in path.split("::") {
        match word {
            "crate" => parts.clear(),
            "super" => _ = parts.pop(),
            "self" => {}
            _ => parts.push(word),
        }
    }
    (1..=parts.len()).rev().map(|length| parts[..length].join("/")).find(|module| modules.contains_key(module))
}

fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut modules = BTreeMap::new();
    ["model", "predict", "command"].into_iter().for_each(|folder| read_modules(folder, &mut modules));
    let imported = |(module, code): (&Module, &String)| {
        let others = paths(code).into_iter().filter_map(|path| resolve(module, &path, &modules));
        (module.clone(), others.filter(|other| other != module).collect())
    };
    modules.iter().map(imported).collect()
}

fn in_circles(imports: &BTreeMap<Module, BTreeSet<Module>>) -> Vec<&Module> {
    let leads_back = |module: &&Module| {
        walk::depth_first(&imports[*module], |other, next| next.extend(&imports[*other])).any(|other| other == *module)
    };
    imports.keys().filter(leads_back).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut imports = imports();
    assert_eq!(in_circles(&imports), [""; 0]);

    imports.get_mut("model/walk").unwrap().insert("model/reach".to_owned());
    assert!(in_circles(&imports).contains(&&"model/reach".to_owned()));
}

#[test]
fn each_folder_uses_only_those_above_it_in_the_table() {
    let page = std::fs::read_to_string(root().join("docs/internals.md")).unwrap();
    let rows = page.lines().skip_while(|line| *line != "| folder | job |").skip(2).take_while(|line| !line.is_empty());
    let folders: Vec<&str> =
        rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2)).collect();
    let rank = |module: &Module| {
        let is_within = |folder: &&str| format!("{module}/").starts_with(&format!("{folder}/"));
        folders.iter().position(is_within).unwrap_or_else(|| panic!("{module} is not in the table"))
    };
    for (module, imported) in imports().iter().filter(|(module, _)| *module != "command") {
        assert_eq!(imported.iter().find(|other| rank(other) > rank(module)), None, "{module}");
    }
}
