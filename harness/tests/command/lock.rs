//! A recording as a lock on a library's layouts.

use serde_json::{Value, json};

use crate::support::*;

const PARTICLE: &str = "public struct Particle { public int Id; public float X; public long Handle; }";

fn record(sandbox: &Sandbox, options: &str, into: &str) {
    sandbox.write(into, sandbox.run(&format!("measure {options} --format json")).exits(0).out);
}

/// The report of the lock against the new source, after checking that a recording of that source gives the same.
#[track_caller]
fn locked(before: &str, after: &str, options: &str, status: i32) -> Value {
    let sandbox = Sandbox::with(&[("before.cs", before), ("after.cs", after)]);
    record(&sandbox, &format!("before.cs -r {X64} {options}"), "lock.jsonl");
    record(&sandbox, &format!("after.cs -r {X64} {options}"), "new.jsonl");
    sandbox.run(&format!("diff after.cs --from lock.jsonl --to {X64} {options} --out live")).exits(status);
    sandbox.run(&format!("diff --from lock.jsonl --to new.jsonl {options} --out recorded")).exits(status);
    let live = sandbox.report("live");
    assert_eq!(changes(&live), changes(&sandbox.report("recorded")));
    live
}

/// Each finding's harm, its types, and what its title says changed.
fn changes(report: &Value) -> Value {
    let change = |it: &Value| {
        let what = it["title"].as_str().unwrap().rsplit_once(" changed: ").map(|(_, what)| what.to_owned());
        json!([it["harm"], it["names"], what])
    };
    findings(report).iter().map(change).collect()
}

#[test]
fn a_field_of_another_type_is_a_difference_though_nothing_moves() {
    let before = format!("{PARTICLE} public struct Slot {{ public long Handle; public long Count; }}");
    let after = "public struct Particle { public float Id; public int X; public double Handle; }
        public struct Slot { public string Handle; public long Count; }";
    let report = locked(&before, after, "", 1);
    let mut found = changes(&report).as_array().unwrap().clone();
    found.sort_by_key(Value::to_string);
    let three = "Id was int and is now float; X was float and is now int; Handle was long and is now double.";
    assert_eq!(
        found,
        [
            json!(["changes-in-place", ["Particle"], three]),
            json!(["changes-in-place", ["Slot"], "Handle was long and is now string."])
        ]
    );
}

/// Each type has a finding of its own, which says this.
#[track_caller]
fn assert_changes(report: &Value, expected: &[(&str, &str)]) {
    let found = changes(report);
    for (name, what) in expected {
        let own = found.as_array().unwrap().iter().find(|it| it[1][0] == *name);
        assert_eq!(own.map(|it| &it[2]), Some(&json!(what)), "{name} in {found}");
    }
    assert_eq!(findings(report).len(), expected.len(), "{found}");
}

#[test]
fn another_kind_of_layout_or_of_type_is_a_difference() {
    let before = "struct A { int X; } class B { int X; } struct C { long X, Y, Z; } struct D { int X; }";
    let after = "[StructLayout(LayoutKind.Explicit)] struct A { [FieldOffset(0)] int X; }
        [StructLayout(LayoutKind.Sequential)] class B { int X; }
        [StructLayout(LayoutKind.Sequential)] class C { long X, Y, Z; } ref struct D { int X; }";
    let expected = [
        ("A", "it was LayoutKind.Sequential and is now LayoutKind.Explicit."),
        ("B", "it was LayoutKind.Auto and is now LayoutKind.Sequential."),
        ("C", "it was a struct and is now a class; its size was 24 and is now 40."),
        ("D", "it was a struct and is now a ref struct."),
    ];
    assert_changes(&locked(before, after, "", 1), &expected);
}

#[test]
fn a_change_within_a_type_that_has_no_line_of_its_own_is_a_difference() {
    let holders = "struct A { E e; } struct B { G<int> g; } struct C { (F, int)? deep; } struct D { H<int> h; }";
    let before = format!(
        "{holders} enum E {{ }} enum F : short {{ }} struct G<T> {{ T V; int N; }} struct H<T> {{ T V; int N; }}
        unsafe struct Raw {{ fixed byte b[8]; }} unsafe struct Tail {{ long l; fixed byte b[8]; }}"
    );
    let after = format!(
        "{holders} enum E : uint {{ }} enum F : ushort {{ }} struct G<T> {{ T V; float N; }} struct H<T> {{ int N; T V; }}
        unsafe struct Raw {{ fixed sbyte b[8]; }} unsafe struct Tail {{ long l; fixed byte b[6]; }}"
    );
    let expected = [
        ("A", "the underlying type of E was int and is now uint."),
        ("B", "N was int and is now float."),
        ("C", "the underlying type of F was short and is now ushort."),
        ("D", "N was at 4 and is now at 0; V was at 0 and is now at 4."),
        ("Raw", "b was fixed byte[8] and is now fixed sbyte[8]."),
        ("Tail", "b was fixed byte[8] and is now fixed byte[6]."),
    ];
    assert_changes(&locked(&before, &after, "", 1), &expected);
}

#[test]
fn a_change_is_reported_where_it_was_made() {
    let before = "struct In { int X; } struct Out { In I; int Y; } class Base { int Z; } class Kid : Base { }";
    let report = locked(before, &before.replace("int", "uint"), "", 1);
    let retyped = |field: &str| format!("{field} was int and is now uint.");
    assert_changes(&report, &[("In", &retyped("X")), ("Out", &retyped("Y")), ("Base", &retyped("Z"))]);
    assert_eq!(findings(&report)[0]["names"], json!(["Base", "Kid"]));
}

#[test]
fn a_lock_on_one_type_holds_for_the_structs_within_it() {
    let before = "struct In { int X; } struct Out { In I; }";
    let report = locked(before, &before.replace("int", "float"), "--type Out", 1);
    assert_changes(&report, &[("Out", "In.X was int and is now float.")]);

    let before = "struct In { int X, Y; } class Base { int Z; } struct G<T> { T A; int B; } class Out<T> : Base { In I; G<T> G; }";
    let after = before.replace("X, Y", "Y, X").replace("int Z", "long Z").replace("int B", "int B, C");
    let what = "Base.Z was int and is now long; in In, the fields are in another order; in G<T>, C is new.";
    assert_changes(&locked(before, &after, "--match Out", 1), &[("Out`1", what)]);
}

#[test]
fn a_field_that_is_marshalled_into_its_padding_is_a_difference() {
    let before = "struct A { [MarshalAs(UnmanagedType.U1)] bool On; int N; }";
    let report = locked(before, &before.replace("U1", "Bool"), "--marshal", 1);
    assert_changes(&report, &[("A", "the size of On was 1 and is now 4.")]);
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn what_the_compiler_makes_for_methods_is_no_difference() {
    let sim = |body: &str| format!("{PARTICLE} public class Sim {{ {body} }}");
    let plain = sim("public int Run(int k) => k;");
    let lambda = sim("public int Run(int k) => new[] { 1 }.Sum(x => x + k);");
    let busy = sim("public int Run(long k) => new[] { 1, 2, 3, 4, 5 }.Sum(x => x + (int)k) + new { k }.GetHashCode();
        async System.Threading.Tasks.Task Wait() { await System.Threading.Tasks.Task.Yield(); }
        IEnumerable<int> Some() { yield return new[] { 1 }.Sum(x => x); }
        int Count(string a) { ReadOnlySpan<string> all = [a, a]; return all.Length; }");
    for (before, after) in [(&plain, &lambda), (&lambda, &busy), (&busy, &plain)] {
        assert_eq!(locked(before, after, "", 0)["checked"], 2);
    }
    locked(&lambda, &busy, "--type 'Sim+<>c__DisplayClass0_0'", 1);
}

#[test]
fn the_frameworks_private_fields_are_not_locked() {
    let code = "class Failure : Exception { int Code; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    record(&sandbox, "a.cs -r netcoreapp3.1-linux-x64", "old.jsonl");
    record(&sandbox, "a.cs -r net6.0-linux-x64", "new.jsonl");
    // Exception's stack trace went from an object to an array.
    assert!(!sandbox.read("old.jsonl").contains("Byte[]") && sandbox.read("new.jsonl").contains("Byte[]"));
    sandbox.run("diff --from old.jsonl --to new.jsonl").exits(0).says("1 checked");
    sandbox.write("renamed.jsonl", sandbox.read("new.jsonl").replace("_message", "m_message"));
    sandbox.run("diff --from old.jsonl --to renamed.jsonl").exits(0);

    sandbox.write("a.cs", code.replace("int Code", "uint Code"));
    sandbox.run("diff a.cs --from old.jsonl --to net6.0").exits(1).says("changed: Code was int and is now uint.");
}

#[test]
fn a_type_is_the_same_on_another_architecture() {
    let sandbox = Sandbox::with(&[("a.cs", "enum E { } struct G<T> { T V; } struct A { long L; G<E> G; E E; }")]);
    sandbox.write("x86.jsonl", sandbox.run("predict a.cs -r net10.0-win-x86 --format json").exits(0).out);
    sandbox.run(&format!("diff a.cs --from x86.jsonl --to {X64}")).exits(0).says("3 checked");
}
