use itertools::{Itertools, iproduct};
use serde_json::{Value, json};

use crate::support::*;

/// Structs that each hold the one before twice.
fn doubling(depth: usize, layout: &str) -> String {
    let level = |index: usize| {
        let held = if index == 0 { "object".to_owned() } else { format!("S{}", index - 1) };
        let field = |name: &str| {
            if layout == "explicit" {
                json!({"name": name, "type": held, "offset": 0})
            } else {
                json!({"name": name, "type": held})
            }
        };
        json!({"name": format!("S{index}"), "kind": "struct", "layout": layout, "fields": [field("A"), field("B")]})
            .to_string()
            + "\n"
    };
    (0..depth).map(level).collect()
}

#[test]
fn core_3_1_follows_references_as_it_loads_and_still_keeps_within_the_limits() {
    let link = |index: usize| {
        format!(
            "struct T{index} {{ int N; [MarshalAs(UnmanagedType.ByValArray, SizeConst = 1)] T{}[] Next; }}",
            index + 1
        )
    };
    let chain: String = (0..300).map(link).collect();
    let expands = "struct G<T> { G<G<T>>[] A; G<T[]>[] B; } struct Expands { G<int> A; }";
    let mutual = "struct Left { Right[] A; } struct Right { Left[] A; }";
    let sandbox = Sandbox::with(&[("a.cs", &format!("{chain} struct T300 {{ int N; }} {expands} {mutual}"))]);
    let predict = |options: &str| sandbox.run(&format!("predict a.cs -r 3.1 --format json {options}")).exits(0);
    let ran = predict("--marshal -t T0 -t T240 -t Left");
    assert_eq!([ran.numbers("T0")[0], ran.numbers("T240")[0]], [1204, 244]);
    assert!(!ran.out.contains("embedding-cycle"), "{}", ran.out);
    assert_eq!(predict("-t Expands").numbers("Expands"), [16, 0]);
}

#[test]
fn the_fields_that_marshalling_changes_are_counted_and_not_walked() {
    let fields = (0..20_000).map(|index| json!({"name": format!("F{index}"), "type": "bool", "offset": 0}));
    let wide = json!({"name": "Wide", "kind": "struct", "layout": "explicit", "fields": fields.collect_vec()});
    let deep = doubling(400, "explicit").replace("object", "bool");
    let sandbox = Sandbox::with(&[("a.jsonl", &format!("{deep}{wide}"))]);
    let ran = sandbox.run(&format!("predict a.jsonl -t S29 -t S399 -t Wide -r {X64}")).exits(0);
    ran.says("and 1,073,741,820 more").says("and very many more").says("and 19,996 more");
}

#[test]
fn a_chain_of_doubling_structs_costs_little_in_any_output_and_never_overflows() {
    let sandbox =
        Sandbox::with(&[("unions.jsonl", &doubling(400, "explicit")), ("pairs.jsonl", &doubling(100, "sequential"))]);
    for options in ["", "--explain", "--at 0", "--format json", "-r x64 -r x86", "--marshal"] {
        for subject in ["unions.jsonl -t S399", "pairs.jsonl -t S22 -t S99"] {
            assert!(sandbox.run(&format!("predict {subject} {options}")).exits(0).out.len() < 500_000);
        }
    }
    let pairs = sandbox.run(&format!("predict pairs.jsonl -r {X64} --format json")).exits(0);
    assert_eq!([pairs.numbers("S22"), pairs.numbers("S99")], [vec![1 << 26, 0, 1 << 25], vec![]]);
}

/// Chains `R` of a reference and a padded byte, `B` of the same with a `ref` field, and `D` of plain data.
fn chains(depth: usize) -> Vec<Value> {
    let chain = |(letter, kind, first): (char, &'static str, &'static str)| {
        (0..=depth).map(move |level| {
            let held = if level == 0 {
                [first.into(), "byte".into()]
            } else {
                [0; 2].map(|_| format!("{letter}{}", level - 1))
            };
            let fields = [json!({"name": "A", "type": held[0]}), json!({"name": "B", "type": held[1]})];
            json!({"name": format!("{letter}{level}"), "kind": kind, "fields": fields})
        })
    };
    [('R', "struct", "object"), ('B', "ref-struct", "int&"), ('D', "struct", "long")]
        .into_iter()
        .flat_map(chain)
        .collect()
}

fn union(name: &str, under: &str, over: &str, offset: u64) -> Value {
    let fields =
        [json!({"name": "A", "type": under, "offset": 0}), json!({"name": "B", "type": over, "offset": offset})];
    json!({"name": name, "kind": "ref-struct", "layout": "explicit", "fields": fields})
}

fn references(count: u64) -> Value {
    json!({"name": "Many", "kind": "struct", "inline_array": count, "fields": [{"name": "A", "type": "R0"}]})
}

#[test]
fn unions_over_deep_structs_load_as_predicted() {
    let mut types = chains(4);
    types.push(references(16));
    let under = ["R4", "B4", "D4", "Many"];
    for (under, over) in iproduct!(under, under.into_iter().chain(["object", "int&", "byte", "R1", "B1"])) {
        for offset in [0, 8, 12, 128, 137, 240, 248, 256] {
            types.push(union(&format!("U{}", types.len()), under, over, offset));
        }
    }
    let sandbox = Sandbox::with(&[("unions.jsonl", &types.iter().join("\n"))]);
    sandbox.run(&format!("check unions.jsonl -r net8.0 -r {X64}")).exits(0);
    let measured = sandbox.run("measure unions.jsonl --format json").exits(0).lines();
    let refused = measured.iter().filter(|layout| layout["error"].is_string()).count();
    assert!(refused > 50 && measured.len() - refused > 50);
}

#[test]
fn a_union_costs_only_as_much_as_overlaps_in_it() {
    let mut types = chains(22);
    let last = (16 << 22) - 16;
    types.extend([
        references(1 << 22),
        union("OnReference", "R22", "object", last),
        union("OnPadding", "R22", "object", last + 8),
        union("OnElement", "Many", "object", last),
        union("OnByRef", "B22", "object", last),
        union("OnData", "D22", "object", last),
        union("Shifted", "R22", "R22", 16),
    ]);
    let sandbox = Sandbox::with(&[("unions.jsonl", &types.iter().join("\n"))]);
    let ran = sandbox.run(&format!("predict unions.jsonl -r {X64} --format json")).exits(3);
    for name in ["OnReference", "OnElement"] {
        assert_eq!(ran.numbers(name), [last + 16, 0, last]);
    }
    for name in ["OnPadding", "OnByRef", "OnData"] {
        assert!(ran.numbers(name).is_empty());
    }
    ran.says("overlap in Shifted have more than 1000000 fields");
}

#[test]
fn what_is_beyond_a_limit_is_refused_by_name() {
    let growing = r#"{"name":"G`1","kind":"struct","parameters":["T"],"fields":[{"name":"F","type":"G`1[System.ValueTuple`2[!0,!0]]"}]}"#;
    let wide = json!({"name": "W", "kind": "struct", "fields": vec![json!({"name": "F", "type": "byte"}); 70_000]})
        .to_string();
    let sandbox =
        Sandbox::with(&[("deep.jsonl", &doubling(600, "explicit")), ("growing.jsonl", growing), ("wide.jsonl", &wide)]);
    std::fs::File::create(sandbox.path("huge.jsonl")).unwrap().set_len(2 << 30).unwrap();
    for (file, limit) in [
        ("deep", "more than 500 deep"),
        ("growing", "more than 500 parts"),
        ("wide", "more than 65535 fields"),
        ("huge", "larger than 1024 MiB"),
    ] {
        sandbox.run(&format!("measure {file}.jsonl")).exits(2).says(&format!("{file}.jsonl")).says(limit);
    }
}

#[test]
fn the_limits_hold_for_source_too() {
    let nested = |depth: usize| format!("struct Deep {{ {}int{} F; }}", "List<".repeat(depth), ">".repeat(depth));
    for (code, limit) in [
        (format!("struct Wide {{ byte F{}; }}", (0..65_536).join(", F")), "more than 65535 fields"),
        (nested(501), "more than 500 parts"),
        (nested(100_000), "nests far too deeply"),
    ] {
        // The last one kills the host tool, so that cannot be a shared one.
        let sandbox = Sandbox::with(&[("code.cs", &code)]);
        let ran = Ran::of(&sandbox.command("predict code.cs")).exits(2).says("code.cs").says(limit);
        assert!(ran.errors.len() < 1000);
    }
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn inherited_fields_count_towards_the_runtimes_limit() {
    let class = |name: &str, base: Option<&str>, count: usize| {
        let fields = (0..count).map(|index| json!({"name": format!("{name}{index}"), "type": "byte"})).collect_vec();
        json!({"name": name, "kind": "class", "base": base, "fields": fields})
    };
    let types = [class("Base", None, 65_534), class("Full", Some("Base"), 1), class("Over", Some("Full"), 1)];
    let sandbox = Sandbox::with(&[("wide.jsonl", &types.iter().join("\n"))]);
    let ran = sandbox.run(&format!("predict wide.jsonl -r {X64} --format json")).exits(0);
    assert_eq!([ran.numbers("Full").len(), ran.numbers("Over").len()], [1 + 65_535, 0]);
    sandbox.run(&format!("check wide.jsonl -t Full -t Over -r {X64} -r mono --timeout 2m")).exits(0);
}
