//! The places where .NET's real bugs have been: statics, calls both ways, constraints and limits.

use serde_json::{Value, json};

use crate::support::*;

/// The one finding that a test is about, which its own repro has to show.
#[track_caller]
fn shown_finding(report: &Value) -> &Value {
    assert_eq!(findings(report).len(), 1, "{:?}", ids(report));
    let finding = &findings(report)[0];
    assert_eq!(finding["shown"], "by-program", "{finding}");
    finding
}

#[test]
fn random_types_find_the_misaligned_thread_static_and_history_dates_it() {
    let sandbox = Sandbox::new();
    sandbox.run("diff --from 10.0.12 --to 10.0.13 --count 1000 --seed 1 --out out").exits(1);
    assert_eq!(shown_finding(&sandbox.report("out"))["id"], "thread-static-misaligned");
    let ran = sandbox.run("history out/findings/thread-static-misaligned.jsonl --from 10.0.12 --to 10.0.13").exits(0);
    ran.says("-> Mended: 10.0.12 ").says("these were run: 10.0.12, 10.0.13");
}

#[test]
fn the_repro_of_a_constraint_cycle_keeps_the_constraint_and_the_interface() {
    let code = "
        public interface IPair<T, U> where T : U { }
        public interface INode<T> : IPair<Node<T>, INode<T>> { }
        public struct Node<T> : INode<T> { public int Depth; }
        public struct Leaf : INode<string> { public long Id; public byte Kind; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    sandbox.run("diff a.cs -t Leaf --from 8.0.0 --to 8.0.6 --out out").exits(1);
    let report = sandbox.report("out");
    let repro = sandbox.read(&format!("out/findings/{}.cs", shown_finding(&report)["id"].as_str().unwrap()));
    assert!(repro.contains("where T : U") && repro.contains("interface"), "{repro}");
}

#[test]
fn a_new_struct_that_the_runtime_knows_by_name_is_a_finding() {
    let sandbox = Sandbox::new();
    let holders = "-t Holds.System_Numerics_Decimal64 -t Holds.System_Numerics_Decimal128";
    sandbox.run(&format!("diff --from net10.0 --to net11.0 --count 0 --seed 1 {holders} --out out")).exits(1);
    let report = sandbox.report("out");
    assert_eq!(report["checked"], 2);
    assert!(shown_finding(&report)["title"].as_str().unwrap().starts_with("Added: System.Numerics.Decimal128,"));
}

#[test]
fn a_stack_overflow_under_wine_is_a_death_and_no_hang() {
    let line = format!("measure {} -t GenericDefaultCycle -r net10.0-win-x86", quoted("corpus/defects.jsonl"));
    Sandbox::new().run(&line).exits(3).says("Stack overflow");
}

#[test]
fn a_generic_default_in_a_cycle_still_overflows_the_stack() {
    let line = format!("measure {} -t GenericDefaultCycle -r net11.0", quoted("corpus/defects.jsonl"));
    Sandbox::new().run(&line).exits(3).says("Stack overflow").says("generic-default-cycle");
}

#[test]
fn a_struct_that_names_itself_is_refused_if_it_needs_a_holder_that_the_runtime_looks_into() {
    let cases = "-t NeedsSmallHolder -t NeedsExtendedHolder -t ExtendedHolderInArgument";
    let types = format!("{} {cases}", quoted("corpus/defects.jsonl"));
    for verb in ["measure", "predict"] {
        let refused = |runtime: &str| -> Vec<bool> {
            let ran = Sandbox::new().run(&format!("{verb} {types} -r {runtime} --format json")).exits(0);
            ran.lines().iter().map(|it| it["error"].is_string()).collect()
        };
        assert_eq!(refused("net11.0-linux-x64"), [true, true, false], "{verb}");
        assert_eq!(refused("net11.0-win-x86"), [false, true, false], "{verb}");
    }
}

#[test]
fn a_call_has_embedded_objects_filled_in_and_converts_them_back() {
    let code = "
        using System.Runtime.InteropServices;
        [StructLayout(LayoutKind.Sequential)] class Label { public object Owner; }
        struct Labelled { public Label Label; }
        [StructLayout(LayoutKind.Sequential)] class Lock { public CriticalHandle Handle; }
        struct Locked { public Lock Lock; }
        struct Latch { public CriticalHandle Handle; }
        struct Latches { [MarshalAs(UnmanagedType.ByValArray, SizeConst = 3)] public Latch[] All; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    for verb in ["measure", "predict"] {
        let line = format!("{verb} a.cs -t Labelled -t Locked -t Latches -t Latch -r net11.0 --marshal --format json");
        let passed: Vec<Value> = sandbox.run(&line).exits(0).lines().iter().map(|it| it["passed"].clone()).collect();
        assert_eq!(passed, ["never", "never", "never", "converted"], "{verb}");
    }
}

#[test]
fn a_field_is_found_in_the_copy_although_its_start_is_overwritten_or_cannot_be_converted() {
    let code = "
        using System.Runtime.InteropServices;
        [StructLayout(LayoutKind.Explicit)] struct Price {
            [FieldOffset(8)] decimal Amount;
            [FieldOffset(0), MarshalAs(UnmanagedType.ByValArray, SizeConst = 6)] short[] Digits;
        }
        struct Odd { [MarshalAs(UnmanagedType.LPWStr)] byte Code; }
        struct Flagged { Odd Odd; bool Flag; }
        [ExtendedLayout(ExtendedLayoutKind.CUnion)] struct Either { Flagged Flagged; }
        struct Outer { Either Either; bool IsSet; }
        struct Setting { bool IsOn; short Level; }
        [StructLayout(LayoutKind.Explicit)] class Packet { [FieldOffset(2)] byte Kind; [FieldOffset(0)] Setting Setting; }
        [StructLayout(LayoutKind.Sequential)] class Reply : Packet { }";
    Sandbox::with(&[("a.cs", code)]).run("check a.cs -r net11.0 --marshal").exits(0);
}

#[test]
fn native_aot_converts_an_inline_array_whose_generic_argument_does_not_load() {
    let options =
        format!("{} -t ConvertsInlineArrayOverUnloadable -r net10.0-aot --marshal", quoted("corpus/defects.jsonl"));
    for verb in ["measure", "predict"] {
        let ran = Sandbox::new().run(&format!("{verb} {options} --format json")).exits(0);
        assert_eq!(ran.lines()[0]["passed"], "converted", "{verb}");
    }
}

#[test]
fn an_array_of_void_pointers_is_measured_on_mono_too() {
    let sandbox = Sandbox::with(&[("a.cs", "unsafe struct Table { void*[] Row; void*[,] Grid; }")]);
    sandbox.run(&format!("check a.cs -r mono -r wasm -r {X64}")).exits(0).says("no difference in 9 comparisons");
}

#[test]
fn native_aot_cannot_compile_a_caller_that_passes_a_far_reference() {
    let inline_array = |name: &str, length: u32| {
        let fields = json!([{"name": "A", "type": "object"}]);
        json!({"name": name, "kind": "struct", "disable_runtime_marshalling": true, "inline_array": length, "fields": fields})
    };
    let sandbox =
        Sandbox::with(&[("arrays.jsonl", &format!("{}\n{}", inline_array("Near", 8192), inline_array("Far", 8193)))]);
    let options = format!("arrays.jsonl {} -t Near -t Far -t FarReference", quoted("corpus/defects.jsonl"));
    sandbox.run(&format!("check {options} -r net10.0-aot --marshal")).exits(0).says("all agree");
    let predicted = sandbox.run(&format!("predict {options} -r net10.0-aot --marshal --format json")).lines();
    let thrown = predicted.iter().map(|line| line["error"].as_str().unwrap().split(':').next().unwrap());
    assert_eq!(
        Vec::from_iter(thrown),
        ["MarshalDirectiveException", "InvalidProgramException", "InvalidProgramException"]
    );
}

#[test]
fn native_aot_looks_for_an_inline_arrays_ref_fields_without_the_padding_between_elements() {
    let options = format!("{} -t HoldsUnevenElements -r net10.0-aot", quoted("corpus/defects.jsonl"));
    for verb in ["measure", "predict"] {
        Sandbox::new().run(&format!("{verb} {options}")).exits(0).says("does not load");
    }
}

#[test]
fn no_call_is_made_with_a_type_whose_statics_would_fill_a_32_bit_process() {
    let check = format!("check {} -t HugeStatic -r x86 --marshal", quoted("corpus/defects.jsonl"));
    Sandbox::new().run(&check).says("1 in no call");
}

#[test]
fn a_call_is_made_all_the_same_if_the_marshal_class_refuses_the_type() {
    let check = format!("check {} -t 'GenericWithHugeStatic<int>' -r x86 --marshal", quoted("corpus/defects.jsonl"));
    Sandbox::new().run(&check).exits(0).says("1 checked  all agree");
}

#[test]
fn a_reply_that_is_longer_than_a_pipe_holds_arrives_whole_from_web_assembly() {
    let fields: Vec<_> =
        (0..16_500).map(|it| serde_json::json!({ "name": format!("F{it}"), "type": "byte" })).collect();
    let crowded = serde_json::json!({ "name": "Crowded", "kind": "class", "fields": fields });
    Sandbox::with(&[("a.jsonl", &crowded.to_string())]).run("check a.jsonl -r wasm").exits(0).says("all agree");
}

#[test]
fn native_aot_10_refuses_the_largest_element_that_coreclr_takes() {
    let code = "
        using System.Runtime.CompilerServices;
        [InlineArray(65535)] public struct Largest { public byte First; }
        [InlineArray(65534)] public struct Smaller { public byte First; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    for verb in ["measure", "predict"] {
        let refused = |runtime: &str| -> Vec<bool> {
            let line = format!("{verb} a.cs -t Largest[] -t Smaller[] -r {runtime} --format json");
            sandbox.run(&line).exits(0).lines().iter().map(|it| it["error"].is_string()).collect()
        };
        assert_eq!([refused("net10.0-aot"), refused(X64)], [[true, false], [false, false]], "{verb}");
    }
}

#[test]
fn a_misaligned_handle_pointer_or_long_is_warned_of() {
    let code = "
        using System.Runtime.InteropServices;
        [StructLayout(LayoutKind.Explicit)] struct Pinned { [FieldOffset(0)] byte Kind; [FieldOffset(2)] GCHandle Pin; }
        [StructLayout(LayoutKind.Sequential, Pack = 4)] unsafe struct Packed { int Kind; long Total; void* Next; }
        [StructLayout(LayoutKind.Sequential, Pack = 1)] struct Lucky { long Total; byte Kind; int Count; }";
    let lines = Sandbox::with(&[("a.cs", code)]).run(&format!("predict a.cs -r {X64} --format json")).exits(0).lines();
    let notes: Vec<String> = lines.iter().map(|it| it["notes"].to_string()).collect();
    assert!(notes[0].contains("Pin is a handle at offset 2"), "{notes:?}");
    assert!(notes[1].contains("Total is a 64-bit field at offset 4 and Next is a pointer at offset 12"), "{notes:?}");
    assert!(!notes[2].contains("misaligned"), "{notes:?}");
}
