//! C# structs against C headers.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::*;

const PLATFORMS: &str = "-r linux-x64 -r win-x64 -r win-x86 -r osx-arm64";

fn with_sources(name: &str) -> Sandbox {
    Sandbox::with(&[("a.cs", &test_source(&format!("{name}.cs"))), ("a.h", &test_source(&format!("{name}.h")))])
}

/// A header and a binding, each with a line for every one of these.
fn with_pairs<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> Sandbox {
    let (c, csharp): (Vec<&str>, Vec<&str>) = pairs.unzip();
    let header = format!("#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n{}\n", c.join("\n"));
    Sandbox::with(&[("a.h", &header), ("a.cs", &csharp.join("\n"))])
}

fn by_name(report: &Value) -> BTreeMap<&str, &Value> {
    findings(report).iter().map(|it| (it["names"][0].as_str().unwrap(), it)).collect()
}

fn wrong_types(report: &Value) -> Vec<&str> {
    by_name(report).into_keys().collect()
}

#[test]
fn each_platform_has_its_own_verdicts() {
    let sandbox = with_sources("meter");
    let ran = Ran::of(&sandbox.in_github_actions(&format!("bindings a.cs --header a.h {PLATFORMS} --out out")));
    let ran =
        ran.exits(1).says("::error file=a.cs,line=4,").says("a.cs(15,15): error CLRL001: MeterMark does not match");
    ran.says("C writes 8 bytes past the end")
        .says("a.h(13,16)")
        .says("[MarshalAs(UnmanagedType.U1)] public bool Verbose;");
    let report = sandbox.report("out");
    let platforms =
        |it: &Value| it["comparisons"].as_object().unwrap().keys().map(|it| &it[8..]).collect::<Vec<_>>().join(" ");
    let verdicts: BTreeMap<&str, String> =
        by_name(&report).into_iter().map(|(name, it)| (name, platforms(it))).collect();
    let (everywhere, windows) = ("linux-x64 osx-arm64 win-x64 win-x86", "win-x64 win-x86");
    let expected = json!({
        "MeterClock": windows, "MeterFlags": windows, "MeterGain": everywhere, "MeterMark": everywhere, "MeterOptions": everywhere,
    });
    assert_eq!((json!(verdicts), &report["checked"]), (expected, &json!(32)));
    for (name, right) in [
        ("MeterClock", "CLong Seconds"),
        ("MeterMark", "Pack = 4"),
        ("MeterFlags", "[FieldOffset(8)] public byte Unit"),
    ] {
        assert!(by_name(&report)[name]["csharp"].as_str().unwrap().contains(right), "{name}");
    }

    let gain = by_name(&report)["MeterGain"];
    let replay = gain["replay"].as_str().unwrap().strip_prefix("clrlayout ").unwrap();
    sandbox.run(replay).exits(1).says("1 of 1 comparison differs");
    sandbox.write("known.toml", format!("[[difference]]\nid = {}\nreason = 'meant'\nruntimes = ['{X64}']", gain["id"]));
    sandbox.run(&format!("{replay} --known known.toml")).exits(0).says("meant");
    sandbox.write("a.cs", "struct MeterGain { byte Other; }");
    sandbox.run(&format!("{replay} --known known.toml")).exits(1);
}

#[test]
fn other_spellings_of_the_same_bytes_are_no_finding() {
    let sandbox = with_sources("right");
    sandbox.run(&format!("bindings a.cs --header a.h {PLATFORMS} --out out")).exits(0);
    for comparison in sandbox.report("out")["comparisons"].as_array().unwrap() {
        let other = if comparison["name"].as_str().unwrap().contains("win") { "InfoOnUnix" } else { "InfoOnWindows" };
        assert_eq!(
            comparison["unpaired"],
            json!({"csharp": ["Device", other, "Sticker"], "c": ["kit_device", "kit_friendly", "kit_sticker"]})
        );
        assert_eq!(comparison["checked"], 26);
    }
}

#[test]
fn each_kind_of_mistake_is_found_and_the_csharp_that_is_offered_is_right() {
    let cases = [
        (
            "struct swapped { int width, height; };",
            "struct Swapped { int Height, Width; }",
            "Height is at offset 0, and C has height at 4",
        ),
        (
            "struct flag { bool on; int count; };",
            "struct Flag { bool Enabled; int Number; }",
            "Enabled has 4 bytes, and C's on has 1",
        ),
        (
            "struct narrow { size_t length; void *data; };",
            "struct Narrow { int Count; nint Start; }",
            "C reads 4 bytes that C# never set",
        ),
        (
            "struct cut { void *data; double ratio; };",
            "struct Cut { int Data; double Ratio; }",
            "half of the address is lost",
        ),
        ("struct wide { int fd, flags; };", "struct Wide { nint Fd; }", "Fd is a pointer of 8 bytes, and C's fd has 4"),
        ("struct single { double a; };", "struct Single { float A, B; }", "A has 4 bytes, and C's a has 8"),
        (
            "struct real { int32_t a; };",
            "struct Real { float B; }",
            "B is a floating-point number, and C's a is an integer",
        ),
        (
            "union either { int whole; double real; };",
            "[StructLayout(LayoutKind.Explicit)] struct Either { [FieldOffset(0)] int Whole; [FieldOffset(0)] long Real; }",
            "Real is an integer",
        ),
        ("struct short_one { int a, b, event; };", "struct ShortOne { int A, B; }", "C writes 4 bytes past the end"),
        ("struct long_one { int a; };", "struct LongOne { int A, B; }", "C# reads 4 bytes past the end"),
        (
            "struct wide_text { wchar_t name[4]; int n; };",
            "unsafe struct WideText { fixed ushort Name[4]; int N; }",
            "Name has 8 bytes, and C's name has 16",
        ),
        (
            "struct label { char text[16]; };",
            "struct Label { [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 12)] string Text; }",
            "Text has 12 bytes",
        ),
        (
            "struct many_bits { uint32_t a : 4, b : 20; int c; };",
            "struct ManyBits { byte Bits; int C; }",
            "Bits has 1 byte",
        ),
        ("struct lacking { uint8_t a, b; int c; };", "struct Lacking { byte A; int C; }", "no field for C's b"),
        ("struct inline_text { char name[8]; };", "struct InlineText { string Name; }", "C's name is an array"),
        (
            "struct far_text { char *name; };",
            "struct FarText { [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 8)] string Name; }",
            "C's name is a pointer",
        ),
        (
            "struct corners { float x1, y1, x2, y2; int n; };",
            "struct Corners { float X1, X2, Y1, Y2; int Count; }",
            "X2 is at offset 4",
        ),
        (
            "struct samples { int n; float data[]; };",
            "unsafe struct Samples { int N; fixed int Data[1]; }",
            "Data is an integer",
        ),
        ("struct tail { long n; char name[]; };", "struct Tail { CLong N; nint Name; }", "Name is a pointer"),
        (
            "struct keyed { float in; void *slots[2]; };",
            "unsafe struct Keyed { int @in; fixed int Slots[2]; }",
            "in is an integer",
        ),
        (
            "struct flags { bool all[4]; };",
            "struct Flags { [MarshalAs(UnmanagedType.ByValArray, SizeConst = 4)] bool[] All; }",
            "All has 16 bytes",
        ),
        (
            "struct narrow_text { char text[32]; };",
            "[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode)] struct NarrowText { [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 16)] string Text; }",
            "Text has characters of 2 bytes",
        ),
        (
            "struct clipped { uint16_t name[8]; };",
            "unsafe struct Clipped { fixed char Name[8]; }",
            "Only the first element of Name is marshalled, and C's name has 16 bytes",
        ),
        (
            "struct resulting { uint8_t a, result; int c; };",
            "struct Resulting { byte A; int C; }",
            "no field for C's result",
        ),
        (
            "struct lengthy { int a, b, c, d, e, f, g, h, i, j, k, l, m; };",
            "struct Lengthy { int B, A, C, D, E, F, G, H, I, J, K, L, M; }",
            "B is at offset 0",
        ),
        (
            "typedef struct { int a; } image; typedef image cube_image;",
            "struct Image { float A; }",
            "Image does not match C's image.",
        ),
        ("struct spaced { char a; _Alignas(16) int b; };", "struct Spaced { byte A; int B; }", "C has b at 16"),
    ];
    let sandbox = with_pairs(cases.iter().map(|(c, csharp, _)| (*c, *csharp)));
    sandbox.run("bindings a.cs --header a.h --out out").exits(1);
    let report = sandbox.report("out");
    assert_eq!(findings(&report).len(), cases.len());
    for (_, csharp, expected) in cases {
        let name = csharp.split("struct ").nth(1).unwrap().split(' ').next().unwrap();
        let title = by_name(&report)[name]["title"].as_str().unwrap();
        assert!(title.contains(expected), "{title}");
    }
    sandbox.write("a.cs", findings(&report).iter().map(|it| it["csharp"].as_str().unwrap()).collect::<String>());
    let ran = sandbox.run("bindings a.cs --header a.h").exits(0).says(&format!("{} checked", cases.len()));
    assert!(!ran.out.contains("note:"), "{}", ran.out);
}

#[test]
fn only_the_struct_that_is_itself_wrong_is_blamed() {
    let pairs = [
        ("struct leaf { char a, b; };", "struct Leaf { bool A, B; }"),
        ("struct branch { struct leaf leaf; char c; };", "struct Branch { Leaf Leaf; byte C; }"),
        ("struct tree { struct branch branch; float d; };", "struct Tree { Branch Branch; int D; }"),
        (
            "struct box { struct { short e; } lid; short f; };",
            "struct Box { Top Lid; short F; } struct Top { long E; }",
        ),
        ("struct tight { int g; };", "[StructLayout(LayoutKind.Sequential, Pack = 1)] struct Tight { int G; }"),
        ("struct loose { char h; struct tight i; };", "struct Loose { byte H; Tight I; }"),
        ("struct pair { int a, b; };", "struct Pair { int A, B; }"),
        ("struct misuse { struct leaf leaf; };", "struct Misuse { Pair Leaf; }"),
    ];
    let sandbox = with_pairs(pairs.into_iter());
    sandbox
        .run("bindings a.cs --header a.h --out out")
        .exits(1)
        .says("wrong only because of a struct that they hold: Box, Branch, Loose");
    assert_eq!(wrong_types(&sandbox.report("out")), ["Leaf", "Misuse", "Tight", "Top", "Tree"]);
    sandbox.run("bindings a.cs --header a.h --type Branch --out out").exits(1);
    assert_eq!(wrong_types(&sandbox.report("out")), ["Leaf"]);
    sandbox.run("bindings a.cs --header a.h --type Top").exits(1).says("Top does not match");
}

#[test]
fn signatures_say_which_partners_count_and_how_a_type_is_passed() {
    let import = "[DllImport(\"c\")] static extern void";
    let calls = format!(
        "unsafe class Calls {{ {import} draw(ref Rect it); {import} draw_exactly(ref Rect it); {import} open(Device it);
         {import} post(ref Event it); {import} set(Switches* it); {import} stat(out Info it); {import} stat(out InfoOnLinux it); }}"
    );
    let pairs = [
        ("struct rect { int x, y; }; void draw(struct rect *);", "struct Rect { int X, Y; }"),
        ("struct exact { float x, y; }; void draw_exactly(struct exact *);", &calls),
        ("struct device { void *handle; int n; }; void open(struct device *);", "struct Device { nint Handle; }"),
        ("struct switches { bool a, b; }; void set(struct switches *);", "struct Switches { bool A, B; }"),
        ("", "delegate void Changed(Switches it);"),
        ("struct info { long size; }; void stat(struct info *);", "struct Info { int Size; }"),
        ("", "struct InfoOnLinux { long Size; }"),
        ("struct event { int done; }; void post(struct event *);", "struct Event { bool Done; }"),
        ("", "unsafe delegate void Posted(Event* it); struct EventOnLinux { int Done; }"),
        ("", "struct Endless<T> { Endless<T[]>[] Left; Endless<Endless<T>>[] Right; }"),
    ];
    let sandbox = with_pairs(pairs.into_iter());
    sandbox
        .run("bindings a.cs --header a.h --out out")
        .exits(1)
        .says("Rect does not match C's exact")
        .says("4 checked");
    assert_eq!(wrong_types(&sandbox.report("out")), ["Event", "Rect"]);
}

#[test]
fn an_assembly_is_paired_through_its_signatures_and_the_map() {
    let sandbox = with_pairs(
        [("struct first { bool a; char b; }; struct second { float c; }; struct third { float d; };", "")].into_iter(),
    );
    sandbox.write("b.h", "void use(struct first *one, struct second two);");
    let code = r#"[assembly: System.Runtime.CompilerServices.DisableRuntimeMarshalling]
        public struct Alpha { public bool X; public byte Y; }
        public struct Beta { public int X; }
        namespace Greek { public struct Gamma { public int X; } }
        static unsafe class Calls { [System.Runtime.InteropServices.DllImport("c", EntryPoint = "use")] static extern void Use(Alpha* a, Beta b); }"#;
    sandbox.build("Lib", code, "");
    let command = "bindings Lib/Lib.dll --header a.h b.h --out out";
    sandbox.run(command).exits(1).says("2 checked").says("which --map can name: Greek.Gamma").says("in C#: third");
    assert_eq!(wrong_types(&sandbox.report("out")), ["Beta"]);
    sandbox.run(&format!("{command} --type Gamma --type Alpha")).exits(3).says("Greek.Gamma: it was asked for");
    sandbox.write("map.toml", "format = 1\n[types]\nGamma = 'struct third'\nBeta = ''");
    let mapped = sandbox.run(&format!("{command} --map map.toml")).exits(1);
    assert!(!mapped.out.contains("which --map can name"), "{}", mapped.out);
    assert_eq!(wrong_types(&sandbox.report("out")), ["Greek.Gamma"]);
    for (map, problem) in [
        ("Gama = 'third'", "did you mean Greek.Gamma"),
        ("Gamma = 'fourth'", "no struct or union fourth"),
        ("Gamma = 3", "map.toml:2"),
    ] {
        sandbox.write("map.toml", format!("[types]\n{map}"));
        sandbox.run(&format!("{command} --map map.toml")).exits(2).says("map.toml").says(problem);
    }
}

#[test]
fn what_is_missing_spoils_only_the_structs_that_need_it() {
    let pairs = [
        ("#include \"gone.h\"", ""),
        ("struct direct { gone_t a; };", "struct Direct { byte A; }"),
        ("typedef lost_t alias_t;", ""),
        ("struct aliased { alias_t a; };", "struct Aliased { int A; }"),
        ("struct holder { struct direct a; };", "struct Holder { byte A; }"),
        ("enum { COUNT = GONE_COUNT };", ""),
        ("struct counted { char a[COUNT + 1]; };", "struct Counted { byte A; }"),
        ("struct tight { char a; int b; } GONE_PACKED;", "struct Tight { byte A; int B; }"),
        (
            "void take(elsewhere_t *it);",
            "struct Far { int A; } class Calls { [DllImport(\"c\")] static extern void take(ref Far it); }",
        ),
        ("struct pointing { gone_t *a; struct direct *b; };", "struct Pointing { nint A, B; }"),
        ("struct optional { int a;\n#ifdef HAS_B\nint b;\n#endif\n};", "struct Optional { int A, B; }"),
        ("PACK_BEGIN\ntypedef struct { char a; int b; } first_t;", "struct First { byte A; int B; }"),
        ("typedef struct { char a; int b; } second_t;\nPACK_END\n", "struct Second { byte A; int B; }"),
        ("typedef struct { char a; int b; } third_t;", "struct Third { byte A; int B; }"),
        ("typedef struct __packed { char a; int b; } fourth_t;", "struct Fourth { byte A; int B; }"),
        ("struct whole { int a[WIDTH]; };", "struct Whole { int A, B; }"),
    ];
    let sandbox = with_pairs(pairs.into_iter());
    let ran = sandbox.run("bindings a.cs --header a.h -D WIDTH=2 --out out").exits(3);
    ran.says("Aliased: C's aliased cannot be laid out: a.h:6: unknown type name 'lost_t'; not found: gone.h");
    let report = sandbox.report("out");
    assert_eq!([&report["checked"], &report["unmeasured"], &report["different"]], [3, 10, 0]);
}

#[test]
fn only_the_host_gets_the_hosts_headers() {
    let pairs =
        [("#include <sys/uio.h>\nstruct piece { struct iovec part; };", "struct Piece { nint Start; nuint Length; }")];
    let sandbox = with_pairs(pairs.into_iter());
    sandbox.run("bindings a.cs --header a.h").exits(0);
    sandbox.run("bindings a.cs --header a.h -r osx-arm64").exits(3).says("not found: sys/uio.h");
}

#[test]
fn a_wrong_path_is_named() {
    let sandbox = with_sources("meter");
    sandbox.run("bindings --header a.h a.cs").exits(2).says("give it before --header");
    sandbox.run("bindings a.cs --header b.h").exits(2).says("b.h");
    sandbox.run("bindings a.cs --header .").exits(2).says("give a folder with -I");
    sandbox.run("bindings a.cs --header a.h -I a.h").exits(2).says("a.h: this is no folder");
}
