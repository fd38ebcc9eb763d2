//! What a runtime says of the real type is the answer, and a copy is used only where the assembly cannot be loaded.

use serde_json::Value;

use crate::support::*;

const STATIC_CYCLES: &str = "using System.Collections.Immutable;
    public struct Colour { public int Rgb; public static ImmutableArray<Colour> Known; }
    public struct Slot { public int N; public static Slot? Last; }
    public struct Key { public int N; public static KeyPair None; }
    public struct KeyPair { public Key A, B; }";

const SINK: &str =
    "public class Sink : System.IO.TextWriter { int Count; public override System.Text.Encoding Encoding => null; }";

fn line(ran: &Ran, name: &str) -> Value {
    ran.lines().into_iter().find(|line| line["type"] == name).unwrap_or_else(|| panic!("no {name} in {}", ran.out))
}

fn is_refused(line: &Value) -> bool {
    line["error"].is_string() && line["outcome"].is_null()
}

fn copies(ran: &Ran) -> Vec<String> {
    let lines = ran.lines().into_iter().filter(|line| line["copy"] == true);
    lines.map(|line| line["type"].as_str().unwrap().to_owned()).collect()
}

fn property(name: &str, value: &str) -> String {
    format!("<PropertyGroup><{name}>{value}</{name}></PropertyGroup>")
}

#[test]
fn a_refusal_over_a_static_field_stands() {
    let sandbox = Sandbox::with(&[("a.cs", STATIC_CYCLES)]);
    let old = sandbox.run("measure a.cs -r net9.0 --format json").exits(0);
    assert_eq!(old.lines().iter().filter(|line| is_refused(line)).count(), 4);
    assert!(!old.out.contains("clrlayout-input") && !old.out.contains("Version="), "{}", old.out);
    let new = sandbox.run("measure a.cs -r net10.0 --format json").exits(0);
    assert_eq!([new.numbers("Slot"), new.numbers("KeyPair")], [vec![4, 0], vec![8, 0, 4]]);
    sandbox.run("diff a.cs --from net9.0 --to net10.0 --out out").exits(1);
    assert_eq!(sandbox.report("out")["different"], 4);
}

#[test]
fn a_refusal_names_the_field_or_the_base_class_at_fault() {
    let code =
        "[StructLayout(LayoutKind.Explicit)] struct Bad { [FieldOffset(0)] byte Tag; [FieldOffset(1)] string Name; }
                struct Fine { int A; } class Holder { Fine First; Bad Second; } class Below : Holder { }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    let ran = sandbox.run("measure a.cs --format json").exits(0);
    for (name, reason) in [
        ("Bad", "The field at offset 1 is Name."),
        ("Holder", "The type of its field Second, Bad, does not load either."),
        ("Below", "The type of its base class, Holder, does not load either."),
    ] {
        let line = line(&ran, name);
        let error = line["error"].as_str().unwrap();
        assert!(error.starts_with("TypeLoadException: Could not load type 'Bad' because"), "{error}");
        assert!(error.ends_with(reason), "{error}");
        assert!(line["notes"][0].as_str().unwrap().starts_with("the predicted reason on"), "{line}");
    }
    sandbox.run("measure a.cs -t Holder").exits(0).says("its field Second").says("the predicted reason on");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_library_for_one_architecture_is_measured_in_place_there_and_copied_elsewhere() {
    let sandbox = Sandbox::new();
    let code = format!(
        "{SINK} {} public struct Table {{ byte A; static System.ReadOnlySpan<byte> Data => [1, 2, 3, 4, 5, 6, 7]; }}",
        STATIC_CYCLES
            .replace("using System.Collections.Immutable;", "")
            .replace("Imm", "System.Collections.Immutable.Imm")
    );
    sandbox.build("Wide", &code, &property("RuntimeIdentifier", "linux-x64"));
    let measure = |runtime: &str, types: &str| {
        sandbox.run(&format!("measure Wide/Wide.dll -r {runtime} {types} --format json")).exits(0)
    };
    for runtime in [X64, "net10.0-win-x64"] {
        let ran = measure(runtime, "");
        assert_eq!((ran.numbers("Sink"), copies(&ran)), (vec![48, 0, 8, 16, 24], vec![]));
    }
    for (runtime, sink) in [("wasm", vec![24, 0, 4, 8, 12]), ("mono", vec![56, 0, 8, 16, 24, 32])] {
        let ran = measure(runtime, "-t Sink");
        assert_eq!((ran.numbers("Sink"), copies(&ran)), (sink, vec![]));
    }

    // The copy keeps the method that makes Sink whole, and the statics that .NET 9 trips over.
    let ran = measure("x86", "");
    assert_eq!([ran.numbers("Sink"), ran.numbers("Table")], [vec![24, 0, 4, 8, 12], vec![1, 0]]);
    assert_eq!(copies(&ran).len(), ran.lines().len());
    let slot = line(&measure("net9.0-linux-arm64", "-t Slot"), "Slot");
    assert!(is_refused(&slot) && slot["copy"] == true, "{slot}");

    sandbox.run("measure Wide/Wide.dll -t Sink -r x86").exits(0).says("measured on net10.0-win-x86, as a copy;");
    let both = sandbox.run(&format!("measure Wide/Wide.dll -t Sink -r x86 -r {X64}")).exits(0);
    assert_eq!(both.says("measured on net10.0-win-x86, as a copy").out.matches("as a copy").count(), 1);
    assert!(!sandbox.run("predict Wide/Wide.dll -r x86 --format json").exits(0).out.contains("\"copy\""));
}

#[test]
fn only_what_is_made_of_a_copied_assembly_is_marked() {
    let sandbox = Sandbox::new();
    let parts =
        "public struct Part { public long A; } public class Thing { public int A; } public enum Mode : short { }";
    sandbox.build("Narrow", parts, &property("PlatformTarget", "x86"));
    sandbox.write(
        "a.cs",
        "struct Holds { byte A; Part B; } class Derives : Thing { } struct Switches { Mode A; } struct Wraps { Part? A; }
         struct Refers { Thing A; } struct Alone { int A; }",
    );
    let ran = sandbox.run(&format!("measure a.cs --reference Narrow -r {X64} --format json")).exits(0);
    assert_eq!(copies(&ran), ["Holds", "Derives", "Switches", "Wraps"]);
    assert_eq!([ran.numbers("Holds"), ran.numbers("Refers")], [vec![16, 0, 8], vec![8, 0]]);
    assert!(copies(&sandbox.run("measure a.cs --reference Narrow -r x86 --format json").exits(0)).is_empty());
}

#[test]
fn what_cannot_be_given_to_the_runtime_faithfully_has_no_answer() {
    let corpus = r#"{"name":"Newer","kind":"struct","layout":"extended","fields":[{"name":"A","type":"int"}]}
{"name":"Holder","kind":"struct","fields":[{"name":"A","type":"Newer"}]}
{"name":"Plain","kind":"struct","fields":[{"name":"A","type":"int"}]}"#;
    let sandbox = Sandbox::with(&[("a.jsonl", corpus)]);
    let ran = sandbox.run("measure a.jsonl --format json").exits(3).says("Newer has extended layout");
    assert_eq!([&line(&ran, "Newer")["outcome"], &line(&ran, "Holder")["outcome"]], ["unknown", "unknown"]);
    assert_eq!((ran.numbers("Plain"), copies(&ran)), (vec![4, 0], vec![]));

    // ECMA-335 II.25.3.3: the flags lie 16 bytes into the CLI header, which begins with its size and version.
    sandbox.build("Mixed", "public struct Inside { int A; }", "");
    let mut image = std::fs::read(sandbox.path("Mixed/Mixed.dll")).unwrap();
    let header = image.windows(8).position(|bytes| bytes == [72, 0, 0, 0, 2, 0, 5, 0]).unwrap();
    image[header + 16] &= !1;
    sandbox.write("Mixed/Mixed.dll", image);
    sandbox.run("measure Mixed/Mixed.dll").exits(3).says("Inside is in Mixed, which is mixed-mode");
    assert_eq!(sandbox.run("predict Mixed/Mixed.dll --format json").exits(0).numbers("Inside"), [4, 0]);

    sandbox.run("measure /usr/lib/mono/4.5/mscorlib.dll -t System.Version").exits(3).says("is a core library");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn both_monos_are_given_the_real_assembly() {
    let sandbox = Sandbox::new();
    sandbox.build("Parts", "public interface IMark { } public class Part : IMark { }", "");
    let code =
        "public struct Marked : IMark { short A; } public class Knows { Marked[] All; } public class Far { Knows A; }
                public abstract class Maker { public virtual void Take(Part part) { } }
                public class Made : Maker { public override void Take(Part part) { } } public class Keeps { Made A; }
                public class Watched : System.ComponentModel.INotifyPropertyChanged {
                    byte A; public event System.ComponentModel.PropertyChangedEventHandler PropertyChanged; }";
    sandbox.build("App", code, "<ItemGroup><Reference Include=\"../../Parts/Parts.dll\" /></ItemGroup>");
    sandbox.write("lone/App.dll", std::fs::read(sandbox.path("App/App.dll")).unwrap());
    for (runtime, watched) in [("mono", [32, 8, 0]), ("wasm", [16, 4, 0])] {
        let whole = sandbox.run(&format!("measure App/App.dll -r {runtime} --format json")).exits(0);
        assert_eq!([whole.numbers("Marked"), whole.numbers("Watched")], [vec![2, 0], watched.to_vec()]);
        assert!(copies(&whole).is_empty());

        // A copy of the fields alone would not miss the interface.
        let lacking = sandbox.run(&format!("measure lone/App.dll -r {runtime} --format json")).exits(3);
        let marked = line(&lacking, "Marked");
        assert!(marked["outcome"] == "unknown" && marked["error"].as_str().unwrap().contains("'Parts"), "{marked}");
        assert!(!lacking.lines().iter().any(is_refused), "{}", lacking.out);
    }
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn the_base_class_that_a_runtime_gives_to_a_com_class_takes_room_and_lists_no_field() {
    let code = "[ComImport, Guid(\"11111111-2222-3333-4444-555555555555\")] public class Shell { }
                public class Wrapper : Shell { public byte A; public int B; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    for (runtime, wrapper) in [("net10.0-win-x64", [32, 12, 8]), ("mono", [64, 40, 44]), ("wasm", [16, 0, 4])] {
        for verb in ["measure", "predict"] {
            let ran = sandbox.run(&format!("{verb} a.cs -r {runtime} --format json")).exits(0);
            assert_eq!(ran.numbers("Wrapper"), wrapper, "{verb} on {runtime}");
        }
    }
}
