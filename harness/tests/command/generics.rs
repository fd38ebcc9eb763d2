//! Generic types as subjects: the instantiations that are in use, and the declarations that a recording holds.

use serde_json::json;

use crate::support::*;

const STORE: &str = "
    using System;
    using System.Collections.Generic; using System.Runtime.InteropServices;
    namespace Store;
    public struct Record<K, V> { public byte Tag; public K Key; public V Value; }
    public struct Unused<T> { public T First; public int Second; public Level Level; }
    public enum Level : byte { Low }
    public struct Chain<T> { public T Item; public Chain<List<T>> Next() => default; }
    public class Table<K> where K : struct {
        public struct Bucket { public K Key; public int Next; }
        public object Grow() => new Bucket[8];
        public static object Row<V>(V value) => new Record<K, V> { Value = value };
    }
    public static class Uses {
        public static Record<T, T> Twice<T>(this T item) => default;
        public static void Take(Record<short, Guid>[] rows, Chain<int> chain) { }
        public static object[] All() => [Table<char>.Row(1.5), 7L.Twice(), new Record<int, int>(), new { A = 1 }.Twice()];
    }";

const IN_USE: [&str; 7] = [
    "Store.Chain`1[System.Int32]",
    "Store.Record`2[System.Char,System.Double]",
    "Store.Record`2[System.Int16,System.Guid]",
    "Store.Record`2[System.Int32,System.Int32]",
    "Store.Record`2[System.Int64,System.Int64]",
    "Store.Table`1+Bucket[System.Char]",
    "Store.Table`1[System.Char]",
];

fn in_use(ran: &Ran) -> Vec<String> {
    let lines = ran.lines().into_iter().filter(|line| line["in_use"] == true);
    let mut names: Vec<String> = lines.map(|line| line["type"].as_str().unwrap().to_owned()).collect();
    names.sort();
    names
}

fn recorded() -> Sandbox {
    let here = Sandbox::with(&[("a.cs", STORE)]);
    here.write("a.jsonl", here.run(&format!("measure a.cs -r {X64} --format json")).exits(0).out);
    here
}

fn diff_after(here: &Sandbox, old: &str, new: &str) -> Ran {
    assert!(STORE.contains(old));
    here.write("a.cs", STORE.replace(old, new));
    here.run(&format!("diff a.cs --from a.jsonl --to {X64} --out out"))
}

#[test]
fn what_any_code_closes_is_a_subject_whether_or_not_it_compiles() {
    let broken = format!("{STORE} class Broken {{ void M() => Nowhere(); }}");
    let here = Sandbox::with(&[("a.cs", STORE), ("broken.cs", &broken)]);
    for file in ["a.cs", "broken.cs"] {
        let ran = here.run(&format!("measure {file} -r {X64} --format json")).exits(0);
        assert_eq!(in_use(&ran), IN_USE, "{file}");
        assert_eq!(ran.numbers(IN_USE[1]), [16, 0, 2, 8]);
    }
    let chosen = here.run("predict a.cs --match Record --exclude Guid --format json").exits(0);
    assert_eq!(in_use(&chosen), [IN_USE[1], IN_USE[3], IN_USE[4]]);
    here.run(&format!("check a.cs -r {X64}")).exits(0);
}

#[test]
fn an_instantiation_that_a_release_moves_is_a_finding() {
    let code =
        "struct Row<T> { bool Last; T Value; int Length; } class Log { object Put() => new Row<System.DateTime>[1]; }";
    let here = Sandbox::with(&[("a.cs", code)]);
    here.run(&format!("diff a.cs --from net6.0 --to {X64} --out out")).exits(1).says("a.cs(1,8): error CLRL001: ");
    assert_eq!(findings(&here.report("out"))[0]["names"], json!(["Row`1[System.DateTime]"]));
}

#[test]
fn a_change_in_a_generic_type_is_one_finding_whether_or_not_anything_closes_it() {
    let here = recorded();
    let pack = "[StructLayout(LayoutKind.Sequential, Pack = 1)] public struct Unused";
    for (old, new, line, words) in [
        ("public K Key; public V Value;", "public V Value; public K Key;", 5, "the fields are in another order"),
        ("public T First; public int Second;", "public int Second; public T First;", 6, "in another order"),
        ("int Second", "long Second", 6, "Second was int and is now long"),
        ("public T First", "public T[] First", 6, "First was T and is now T[]"),
        ("public struct Unused", pack, 6, "Pack was 0 and is now 1"),
        ("Level : byte", "Level : int", 6, "the underlying type of Store.Level was byte and is now int"),
        ("public struct Unused", "public struct New<T> { } public struct Unused", 6, "Added"),
    ] {
        diff_after(&here, old, new).exits(1).says(words);
        let report = here.report("out");
        let lines: Vec<_> = findings(&report).iter().map(|it| &it["locations"][0]["line"]).collect();
        assert_eq!(lines, [line], "{new}");
    }
    diff_after(&here, "public struct Unused", "[StructLayout(Unknown)] public struct Unused").exits(3);
    assert!(findings(&here.report("out")).is_empty());
}

#[test]
fn other_uses_and_other_names_for_parameters_change_no_layout() {
    let here = recorded();
    diff_after(&here, "Record<int, int>()", "Record<int, Version>()").exits(0).says("1 instantiation");
    diff_after(&here, "Unused<T> { public T", "Unused<TItem> { public TItem").exits(0);
    diff_after(&here, "public object Grow()", "Func<K> Get(K key) => () => key; public object Grow()").exits(0);
}

#[test]
fn a_recording_from_before_generic_types_were_in_one_still_passes() {
    let here = recorded();
    let mut earlier = String::new();
    for line in here.read("a.jsonl").lines().filter(|line| !line.contains("in_use")) {
        let mut line: serde_json::Value = serde_json::from_str(line).unwrap();
        line.as_object_mut().unwrap().remove("generics");
        earlier += &format!("{line}\n");
    }
    here.write("a.jsonl", earlier);
    let ran = diff_after(&here, "int Second", "long Second").exits(0);
    ran.says("7 instantiations").says("5 generic types; record again to guard them");
}

#[test]
fn a_librarys_first_generic_type_and_its_only_one_are_guarded_too() {
    let here = Sandbox::with(&[("a.cs", "struct Plain { int A; }"), ("a.jsonl", "")]);
    let record = || here.write("a.jsonl", here.run(&format!("measure . -r {X64} --format json")).exits(0).out);
    let diff = |code: &str| {
        here.write("a.cs", code);
        here.run(&format!("diff . --from a.jsonl --to {X64}"))
    };
    record();
    diff("struct Plain { int A; } struct Row<T> { T A, B; }").exits(1).says("Added");
    here.write("a.cs", "struct Row<T> { T A, B; }");
    record();
    diff("struct Row<T> { T A, B; void New() { } }").exits(0);
    diff("struct Row<T> { T B, A; }").exits(1).says("in another order");
}
