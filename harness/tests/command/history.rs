//! `history`, on published builds.

use serde_json::json;

use crate::support::*;

const CYCLE: &str = "
    public interface IPair<T, U> where T : U { }
    public interface INode<T> : IPair<Node<T>, INode<T>> { }
    public struct Node<T> : INode<T> { public int Depth; }
    public struct Leaf : INode<string> { public long Id; public byte Kind; }
    public struct Plain { public byte Kind; }";

#[test]
fn each_type_has_a_line_for_each_span_that_answers_alike() {
    let sandbox = Sandbox::with(&[("a.cs", CYCLE)]);
    let lines = sandbox.run("history a.cs -t Leaf -t Plain --from 8.0.0 --to 8.0.6 --format json").exits(0).lines();
    let spans: Vec<_> = lines.iter().map(|it| json!([it["type"], it["first"], it["size"]])).collect();
    // Where the source has the patches between, the one that mends it is among those.
    let mended = &lines[1]["first"];
    assert_eq!(spans, [json!(["Leaf", "8.0.0", null]), json!(["Leaf", mended, 16]), json!(["Plain", "8.0.0", 1])]);
    assert!(lines[0]["error"].as_str().unwrap().contains("TypeLoadException"));
    assert_eq!([&lines[1]["last"], &lines[2]["last"]], ["8.0.6"; 2]);
}

#[test]
fn a_build_that_is_too_old_for_the_input_has_no_answer() {
    let code = "struct Wide { System.Numerics.Decimal128 Value; }";
    let ran = Sandbox::with(&[("a.cs", code)]).run("history a.cs --from 10.0.16 --to 11.0.0 --format json").exits(3);
    let lines = ran.lines();
    assert_eq!((&lines[0]["outcome"], &lines.last().unwrap()["size"]), (&json!("unknown"), &json!(16)));
}

#[test]
fn bad_usage_names_its_cause() {
    let sandbox = Sandbox::with(&[("a.cs", CYCLE)]);
    for (line, cause) in [
        ("", "there is nothing to lay out"),
        ("a.cs --from 10.0.13 --to 8.0.0", "--from is the oldest version"),
        ("a.cs --from 10.0.13-win-x86", "is not a version"),
        ("a.cs -r net8.0", "-r takes a platform alone"),
        ("a.cs -r mono", "has no published builds"),
        ("a.cs -r wasm --marshal", "--marshal is for CoreCLR and NativeAOT"),
        ("a.cs -t Lief --from 11.0.0 --to 11.0.0", "Lief"),
    ] {
        sandbox.run(&format!("history {line}")).exits(2).says(cause);
    }
}
