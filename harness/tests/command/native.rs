//! What native code gets from a P/Invoke, as users are shown it.

use serde_json::{Value, json};

use crate::support::*;

const DISABLED: &str = "[assembly: System.Runtime.CompilerServices.DisableRuntimeMarshalling]\n";

const KNOB: &str =
    "public struct Knob { public int Id; [MarshalAs(UnmanagedType.Bool)] public bool On; public short Level; }";

const CONVERTED: &str = "
    [StructLayout(LayoutKind.Explicit, Pack = 1)]
    class Plc { [FieldOffset(1)] short Speed; [FieldOffset(3)] int Count; [FieldOffset(0)] bool Run; }
    unsafe struct Report { uint Size; fixed char Key[8]; int After; }
    struct Duo<T> where T : unmanaged { byte Kind; T Value; }
    struct HoldsDuo { Duo<long> D; }
    struct Inner { int[] Items; }
    struct Outer { int N; Inner I; }
    struct Sized { [MarshalAs(UnmanagedType.U1)] bool On; Inner I; }
    struct Window { byte Kind; HandleRef Handle; }
    struct Typed { byte Kind; RuntimeTypeHandle Handle; }
    struct Deep { Report R; Duo<bool> D; string Name; Plc P; [MarshalAs(UnmanagedType.ByValArray, SizeConst = 2)] Report[] All; }
    [StructLayout(LayoutKind.Explicit)] unsafe struct Union { [FieldOffset(0)] fixed bool Bits[8]; [FieldOffset(0)] long All; }
    [StructLayout(LayoutKind.Explicit)] unsafe struct Halved { [FieldOffset(0)] fixed bool Bits[8]; [FieldOffset(4)] int Top; }
    struct Many { bool A, B, C; char D; bool E, F; }";

fn line<'a>(lines: &'a [Value], name: &str) -> &'a Value {
    lines.iter().find(|line| line["type"] == name).unwrap_or_else(|| panic!("no {name} in {lines:?}"))
}

fn of_fields(line: &Value, key: &str) -> Value {
    line["fields"].as_array().unwrap().iter().map(|field| field[key].clone()).collect()
}

/// The declarations of some C#, which are far quicker to read again.
fn export(sandbox: &Sandbox, code: &str, into: &str) {
    sandbox.write("code.cs", code);
    sandbox.write(into, sandbox.run(&format!("export code.cs -r {X64}")).exits(0).out);
}

#[test]
fn a_marshalled_layout_is_what_a_call_passes() {
    let sandbox = Sandbox::with(&[("a.cs", CONVERTED)]);
    for verb in ["predict", "measure"] {
        let ran = sandbox.run(&format!("{verb} a.cs -r {X64} --marshal --format json --match * -t Duo<long>")).exits(0);
        let lines = ran.lines();
        let [duo, outer, report, plc] =
            ["Duo`1[System.Int64]", "Outer", "Report", "Plc"].map(|name| line(&lines, name));
        assert_eq!((numbers(duo), &duo["passed"]), (vec![16, 0, 8], &json!("as-is")));
        assert!(duo["marshal_class"]["error"].is_string());
        assert_eq!((numbers(outer), numbers(&outer["marshal_class"])), (vec![], vec![8, 0, 4]));
        for name in ["Outer", "Inner", "Window", "Typed"] {
            assert_eq!(line(&lines, name)["passed"], "never", "{name}");
        }
        assert_eq!(of_fields(report, "arrives"), json!(["whole", "first-element", "whole"]));
        assert_eq!((&report["passed"], &report["padding"]), (&json!("converted"), &json!(15)));
        let is_cut_short = |name: &str| line(&lines, name)["notes"].to_string().contains("cuts Bits");
        assert_eq!(["Union", "Halved"].map(is_cut_short), [false, true], "{verb}");
        assert_eq!(of_fields(plc, "size"), json!([2, 4, 4]));
        assert_eq!(of_fields(plc, "arrives")[0], "overwritten");
        assert_eq!(
            plc["notes"],
            json!(["passed as a converted copy", "warning: marshalling writes Run over Speed and Count"])
        );
        ran.says("although a call throws, Marshal.SizeOf gives 8, and OffsetOf has N at 0 and I at 4")
            .says("cuts R.Key and All[].Key to the first of 8 elements, as 1 byte");
    }
}

#[test]
fn tables_say_what_becomes_of_each_field() {
    let sandbox = Sandbox::new();
    export(&sandbox, CONVERTED, "a.jsonl");
    let shown = |options: &str| sandbox.run(&format!("predict a.jsonl -r {X64} {options}")).exits(0).out;
    let tables = [
        "-t Plc -t Deep -t Many -t Outer -t Sized",
        "--marshal -t Deep -t Outer -t Duo<long>",
        "--summary -t Plc -t Many -t HoldsDuo",
        "--summary --marshal -t Plc -t Many -t HoldsDuo -t Outer",
        "--marshal -t Report --at 4",
        "--marshal -t Report --at 5",
    ];
    insta::assert_snapshot!(tables.map(shown).join("\n"));
    sandbox.run(&format!("measure a.jsonl -r {X64} -t Plc")).exits(0).says("over Speed and Count (predicted)");
}

#[test]
fn with_marshalling_disabled_a_struct_crosses_as_it_lies_in_memory() {
    let sandbox = Sandbox::with(&[("a.cs", &format!("{DISABLED}{KNOB}"))]);
    for verb in ["predict", "measure"] {
        let lines = sandbox.run(&format!("{verb} a.cs -r {X64} --marshal --format json")).exits(0).lines();
        let knob = line(&lines, "Knob");
        assert_eq!((numbers(knob), numbers(&knob["marshal_class"])), (vec![8, 0, 4, 6], vec![12, 0, 4, 8]));
        assert_eq!((of_fields(knob, "size"), &knob["padding"]), (json!([4, 1, 2]), &json!(1)));
        assert_eq!(
            knob["notes"],
            json!([
                "passed as it lies in memory, since its assembly disables runtime marshalling",
                "warning: unlike a call, Marshal.SizeOf gives 12, and OffsetOf has Level at 8"
            ])
        );
    }
    let table = sandbox.run(&format!("predict a.cs -r {X64}")).says("SizeOf gives 12, but a P/Invoke passes 8");
    assert!(!table.out.contains("resizes") && !table.out.contains("  not blittable"), "{}", table.out);
}

#[test]
fn the_outermost_type_decides_whether_those_within_it_are_converted() {
    let declare = |name: &str, is_disabled: bool, types: [&str; 2]| {
        let fields = [json!({"name": "A", "type": types[0]}), json!({"name": "B", "type": types[1]})];
        json!({"name": name, "kind": "struct", "disable_runtime_marshalling": is_disabled, "fields": fields})
            .to_string()
    };
    let corpus = [
        declare("On", false, ["bool", "char[2]"]),
        declare("Off", true, ["bool", "char[2]"]),
        declare("OffHoldsOn", true, ["On", "byte"]),
        declare("OnHoldsOff", false, ["Off", "byte"]),
    ];
    let sandbox = Sandbox::with(&[("a.jsonl", &corpus.join("\n"))]);
    let table = |verb: &str| sandbox.run(&format!("{verb} a.jsonl -r {X64} --marshal --match *Holds*")).exits(0).out;
    insta::assert_snapshot!(table("predict"));
    assert_eq!(table("measure"), table("predict").replace("predicted for", "measured on"));
}

/// `charset` decides whether the buffer is cut short. The other has its `bool` grow into padding unless it is disabled.
fn buffer_and_flag(charset: &str, is_disabled: bool) -> String {
    let field = |name: &str, ty: &str| json!({"name": name, "type": ty});
    let lines = [
        json!({"name": "Text", "kind": "struct", "charset": charset, "fields": [field("Key", "char[8]"), field("N", "int")]}),
        json!({"name": "HoldsText", "kind": "struct", "fields": [field("T", "Text")]}),
        json!({"name": "Flag", "kind": "struct", "disable_runtime_marshalling": is_disabled, "fields": [field("N", "int"), field("On", "bool")]}),
    ];
    lines.map(|line| line.to_string()).join("\n")
}

#[test]
fn runtimes_differ_where_a_field_crosses_otherwise_and_nothing_moves() {
    let sandbox = Sandbox::with(&[("a.jsonl", &buffer_and_flag("auto", true))]);
    let different = |runtimes: &str| sandbox.run(&format!("predict a.jsonl --marshal --different {runtimes}")).exits(0);
    different(&format!("-r {X64} -r net10.0-win-x64"))
        .says("no field moves, but T.Key is cut short on some of these only")
        .says("on net10.0-linux-x64: warning: marshalling cuts Key")
        .says("left out 1 type");
    let table = different(&format!("-r net10.0-win-x64 -r {X64} -t Text")).out;
    let rows: Vec<&str> = table.lines().skip(3).take(4).filter_map(|row| row.split_whitespace().next()).collect();
    assert_eq!(rows, ["Key", "[0]", "N", "(padding)"]);
    different(&format!("-r net6.0-linux-x64 -r {X64}")).says("no field moves, but the size of On is 4, 1");
}

#[test]
fn a_lock_catches_a_buffer_that_is_cut_short_and_marshalling_that_is_disabled() {
    let (before, after) = (buffer_and_flag("unicode", false), buffer_and_flag("ansi", true));
    let sandbox = Sandbox::with(&[("before.jsonl", &before), ("after.jsonl", &after)]);
    let diff = |options: &str| {
        let recording = sandbox.run(&format!("measure before.jsonl -r {X64} --marshal --format json {options}"));
        sandbox.write("lock.jsonl", recording.exits(0).out);
        sandbox.run(&format!("diff after.jsonl --marshal --from lock.jsonl --to {X64} {options}")).exits(1)
    };
    diff("")
        .says("Text changed: only the first element of Key crosses now")
        .says("Key, only its first element")
        .says("Flag changed: the size of On was 4 and is now 1");
    diff("-t HoldsText").says("HoldsText changed: in Text, only the first element of Key crosses now");
}

#[test]
fn a_finding_says_how_calls_or_the_marshal_class_differ() {
    let sandbox = Sandbox::with(&[("a.jsonl", &buffer_and_flag("auto", true))]);
    let record = |runtime: &str| sandbox.run(&format!("predict a.jsonl -r {runtime} --marshal --format json")).out;
    sandbox.write("before.jsonl", record(X64));
    let mut changed: Vec<Value> = record(X64).lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let flag = changed.iter_mut().find(|line| line["type"] == "Flag").unwrap();
    flag["marshal_class"] = json!({"type": "Flag", "size": 12, "fields": flag["fields"]});
    sandbox.write("after.jsonl", changed.iter().map(|line| format!("{line}\n")).collect::<String>());
    sandbox
        .run("diff --marshal --from before.jsonl --to after.jsonl")
        .exits(1)
        .says("before.jsonl has Marshal.SizeOf give 8. after.jsonl has Marshal.SizeOf give 12.")
        .says("+ Marshal.SizeOf 12");
    sandbox
        .run(&format!("check a.jsonl -t Text --marshal -r {X64} --rules net10.0-win-x64 --unaided"))
        .exits(1)
        .says("passes all of Text.Key. .NET 10 (linux-x64) passes only the first element of Text.Key.")
        .says("+ passed converted");
}

#[test]
fn a_recording_of_what_the_marshal_class_said_still_locks_its_library() {
    let stored = |name: &str| quoted(&format!("harness/tests/fixtures/66aea1b/{name}"));
    let interop = stored("interop.cs");
    for (input, recording) in
        [(interop.clone(), "interop.jsonl"), (format!("{interop} {}", stored("disabled.cs")), "disabled.jsonl")]
    {
        let ran = Sandbox::new().run(&format!("diff {input} --marshal --from {} --to {X64}", stored(recording)));
        ran.exits(0).says("no difference").says("not always what a call passes; record again");
    }
}

#[test]
fn the_attribute_counts_wherever_a_build_would_find_it() {
    let project = |settings: &str| {
        format!(
            "<Project Sdk=\"Microsoft.NET.Sdk\"><PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>{settings}</Project>"
        )
    };
    let property = "<PropertyGroup><DisableRuntimeMarshalling>true</DisableRuntimeMarshalling></PropertyGroup>";
    let item = "<ItemGroup><AssemblyAttribute Include=\"System.Runtime.CompilerServices.DisableRuntimeMarshalling\" /></ItemGroup>";
    let unwritten =
        format!("{property}<PropertyGroup><GenerateAssemblyInfo>false</GenerateAssemblyInfo></PropertyGroup>");
    let for_net6 = format!("{property}<PropertyGroup><TargetFramework>net6.0</TargetFramework></PropertyGroup>");
    let conditional = format!("#if RAW\n{DISABLED}#endif\n");
    let projects = [
        ("InFile", "", DISABLED, 2),
        ("Property", property, "", 2),
        ("Item", item, "", 2),
        ("Unwritten", &unwritten, "", 8),
        ("ForNet6", &for_net6, "", 8),
        ("Conditional", "", &conditional, 8),
    ];
    let (sandbox, mut files) = (Sandbox::new(), "app.cs".to_owned());
    sandbox.write("app.cs", "#:property DisableRuntimeMarshalling=true\nstruct App { bool A, B; }");
    for (name, settings, other_file, _) in projects {
        sandbox.write(&format!("{name}/{name}.csproj"), project(settings));
        sandbox.write(&format!("{name}/Info.cs"), other_file);
        sandbox.write(&format!("{name}/Type.cs"), format!("struct {name} {{ bool A, B; }}"));
        files += &format!(" {name}/Type.cs");
    }
    // The first is compiled, and of the second only declarations are read.
    sandbox.write("broken.cs", "struct Broken { void Run(Gone gone) { } }");
    for input in [files.clone(), format!("{files} broken.cs")] {
        let ran = sandbox.run(&format!("predict {input} -r {X64} --marshal --format json")).exits(0);
        for (name, .., size) in projects.into_iter().chain([("App", "", "", 2)]) {
            assert_eq!(ran.numbers(name)[0], size, "{name}");
        }
        assert!(line(&ran.lines(), "Conditional")["notes"].to_string().contains("RAW"));
    }

    // Naming a state machine has the code that does not compile taken away.
    let attributes = "[assembly: Gone, System.Runtime.CompilerServices.DisableRuntimeMarshalling]";
    sandbox.write("mended.cs", format!("{attributes} {KNOB} class C {{ async Task Run() => await Task.Yield(); }}"));
    let ran = sandbox.run(&format!("predict mended.cs -r {X64} --marshal --format json -t Knob -t C.Run")).exits(0);
    assert_eq!(ran.numbers("Knob")[0], 8);
}

#[test]
fn a_bool_that_is_written_over_a_number_loses_it() {
    let union = |fields: [&str; 2]| {
        let [first, second] = fields.map(|field| format!("[FieldOffset(0)] {field};"));
        format!("[StructLayout(LayoutKind.Explicit)] struct Variant {{ {first} {second} }}")
    };
    let sandbox = Sandbox::new();
    export(&sandbox, &union(["bool Flag", "int Number"]), "harmless.jsonl");
    export(&sandbox, &union(["int Number", "bool Flag"]), "harmful.jsonl");
    let run = |command: &str| sandbox.run(&format!("{command} -r {X64}")).exits(0);
    run("predict harmful.jsonl").says("marshalling writes Flag over Number");
    assert!(!run("predict harmless.jsonl").out.contains("writes"));
    for verb in ["predict", "measure"] {
        let lines = run(&format!("{verb} harmful.jsonl --marshal --format json")).lines();
        assert_eq!(lines[0]["fields"][0]["arrives"], "overwritten");
    }
    sandbox.write("lock.jsonl", run("measure harmless.jsonl --marshal --format json").out);
    sandbox.run(&format!("diff harmful.jsonl --marshal --from lock.jsonl --to {X64}")).exits(1);
}

#[test]
fn a_type_that_is_in_no_call_is_no_evidence() {
    let code = "struct Small { bool A; } [InlineArray(8192)] struct Slow { bool A; }
                struct Big { [MarshalAs(UnmanagedType.ByValArray, SizeConst = 2000000)] byte[] A; }";
    let sandbox = Sandbox::new();
    export(&sandbox, code, "a.jsonl");
    sandbox.run(&format!("check a.jsonl --marshal -r {X64} --out out")).exits(0).says("no call was made: 2 types");
    assert_eq!(sandbox.report("out")["checked"], 1);

    let lock = sandbox.run(&format!("measure a.jsonl -t Big --marshal -r {X64} --format json")).exits(0);
    sandbox.write("lock.jsonl", lock.out);
    export(&sandbox, &format!("{DISABLED}{code}"), "disabled.jsonl");
    let diff = format!("diff disabled.jsonl -t Big --marshal --from lock.jsonl --to {X64}");
    sandbox.run(&diff).exits(1).says("Can no longer be marshalled");
}

#[test]
fn a_struct_is_passed_by_value_although_the_type_around_it_is_refused() {
    let source = "[assembly: DisableRuntimeMarshalling]
        [InlineArray(3), StructLayout(LayoutKind.Auto)] struct Three { byte Element; }
        struct Refused { Three A; public struct Inner { } }";
    let sandbox = Sandbox::with(&[("a.cs", source)]);
    assert_eq!(sandbox.run("measure a.cs -t Inner --marshal --format json").exits(0).numbers("Refused+Inner"), [1]);
}

#[test]
fn a_struct_that_was_passed_as_a_field_is_tried_again_as_an_element() {
    let code = "[StructLayout(LayoutKind.Sequential)] class Owner { SafeHandle Handle; }
        [StructLayout(LayoutKind.Explicit)] struct Slot { [FieldOffset(0)] Owner Owner; }
        struct Slots { Slot First; [MarshalAs(UnmanagedType.ByValArray, SizeConst = 1)] Slot[] Rest; }";
    let ran = Sandbox::with(&[("a.cs", code)]).run(&format!("measure a.cs --marshal -t Slots -r {X64} --format json"));
    assert!(ran.lines()[0]["error"].as_str().unwrap().starts_with("InvalidOperationException"), "{}", ran.out);
}
