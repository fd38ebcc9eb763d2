//! `inspect` on real dumps of `sources/heap.cs` and of the SDK's compiler, held against what they stored and against SOS.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::support::*;

const CUSTOMER: &str = "Ada \u{1b}[31m\u{9b}\u{202e}\"\n";

/// A process of ours, which ends with the test.
struct Running(Child);

impl Running {
    fn start(command: &mut Command) -> Self {
        Self(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap())
    }

    fn line(&mut self) -> String {
        let mut line = String::new();
        assert!(BufReader::with_capacity(1, self.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap() > 0);
        line.trim_end().to_owned()
    }

    /// What `heap.cs` says until it is ready, by the first word of each line.
    fn facts(&mut self) -> BTreeMap<String, String> {
        std::iter::from_fn(|| self.line().split_once(' ').map(|(name, value)| (name.into(), value.into()))).collect()
    }

    /// With the `createdump` of its own runtime.
    fn dump(&self, kind: &str, file: &Path) {
        let maps = std::fs::read_to_string(format!("/proc/{}/maps", self.0.id())).unwrap();
        let library = maps.lines().find(|line| line.ends_with("/libcoreclr.so")).unwrap();
        let createdump = Path::new(&library[library.find('/').unwrap()..]).with_file_name("createdump");
        Ran::of(&duct::cmd!(createdump, kind, "-f", file, self.0.id().to_string()).unchecked()).exits(0);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// `heap.cs` in the folder `app`: for .NET 10 on the installed runtime, and for any other with a runtime of its own.
fn build_shop(framework: &str) -> Sandbox {
    let here = write_shop(framework);
    publish_shop(&here, &[&format!("--self-contained={}", framework != "net10.0")]);
    here
}

fn write_shop(framework: &str) -> Sandbox {
    let properties = format!(
        "<TargetFramework>{framework}</TargetFramework><OutputType>Exe</OutputType><NuGetAudit>false</NuGetAudit>\
         <AllowUnsafeBlocks>true</AllowUnsafeBlocks><InvariantGlobalization>true</InvariantGlobalization>"
    );
    Sandbox::with(&[
        ("source/heap.cs", &test_source("heap.cs")),
        (
            "source/Shop.csproj",
            &format!("<Project Sdk=\"Microsoft.NET.Sdk\"><PropertyGroup>{properties}</PropertyGroup></Project>"),
        ),
    ])
}

fn publish_shop(here: &Sandbox, options: &[&str]) {
    let words = ["publish", "source", "-o", "app", "-r", "linux-x64"];
    Ran::of(&dotnet(&[&words, options].concat()).dir(here.path(""))).exits(0);
}

fn start_shop(here: &Sandbox) -> (Running, BTreeMap<String, String>) {
    let mut shop = Running::start(&mut Command::new(here.path("app/Shop")));
    let facts = shop.facts();
    (shop, facts)
}

/// The words of each line that SOS prints for these commands.
fn sos(dump: &Path, commands: &[&str]) -> Vec<Vec<String>> {
    static DOTNET_DUMP: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("dotnet-dump");
        if !folder.join("dotnet-dump").exists() {
            let install = duct::cmd!("dotnet", "tool", "install", "dotnet-dump@10.0.750501", "--tool-path", &folder);
            Ran::of(&install.unchecked()).exits(0);
        }
        folder.join("dotnet-dump")
    });
    let commands = commands.iter().chain(&["exit"]).flat_map(|&command| ["-c", command]);
    let words = ["analyze", dump.to_str().unwrap()].into_iter().chain(commands);
    let said = Ran::of(&duct::cmd(&*DOTNET_DUMP, words).stdin_null().unchecked()).exits(0).out;
    said.lines().map(|line| line.split_whitespace().map(str::to_owned).collect()).collect()
}

fn hex(text: &str) -> u64 {
    u64::from_str_radix(text.trim_start_matches("0x"), 16).unwrap_or(u64::MAX)
}

fn grouped(text: &str) -> u64 {
    text.replace(',', "").parse().unwrap()
}

#[track_caller]
fn line_of<'a>(lines: &'a [Value], name: &str) -> &'a Value {
    lines.iter().find(|line| line["type"] == name).unwrap_or_else(|| panic!("no {name}"))
}

/// Every type's count and bytes. The two spell names differently, so the figures are compared without them.
fn assert_counts_agree_with_sos(lines: &[Value], dump: &Path) {
    let rows = sos(dump, &["dumpheap -stat"]);
    let types = rows.iter().filter(|row| row.len() >= 4 && row[0].len() >= 12 && hex(&row[0]) != u64::MAX);
    let mut theirs: Vec<(u64, u64)> =
        types.filter(|row| row[3] != "Free").map(|row| (grouped(&row[1]), grouped(&row[2]))).collect();
    let figures = lines.iter().map(|line| (line["count"].as_u64().unwrap(), line["bytes"].as_u64().unwrap()));
    let mut ours: Vec<(u64, u64)> = figures.filter(|(count, _)| *count > 0).collect();
    theirs.sort_unstable();
    ours.sort_unstable();
    assert!(ours.len() > 100);
    assert_eq!(ours, theirs);
}

fn assert_ranking(lines: &[Value]) {
    let figures = |name: &str| {
        let line = line_of(lines, name);
        json!([line["count"], line["total_padding"], line["total_saving"], line["reorder"]])
    };
    assert_eq!([&lines[0]["type"], &lines[1]["type"], &lines[2]["type"]], ["Shop.Node", "Shop.Sample[]", "Shop.Flag"]);
    assert_eq!(figures("Shop.Node"), json!([400_000, 400_000 * 4, 0, null]));
    // Each array has 4 bytes after its length.
    assert_eq!(figures("Shop.Sample[]"), json!([2, 100_001 * 13 + 2 * 4, 100_001 * 8, ["Shop.Sample"]]));
    assert_eq!(figures("Shop.Flag"), json!([5_000, 5_000 * 7, 0, null]));
    assert_eq!(figures("Shop.Order"), json!([1, 31, 16, ["Shop.Sample", "Shop.Order"]]));
    // A box of 3 bytes has room for 8.
    assert_eq!(figures("Shop.Colour"), json!([2, 2 * 5, 0, null]));
    assert_eq!(numbers(line_of(lines, "Shop.Colour")), [3, 0, 1, 2]);
    // The bounds of its dimensions are no padding.
    assert_eq!(figures("Shop.Colour[,]"), json!([1, 4, 0, null]));
    assert_eq!(line_of(lines, "Shop.Triple")["count"], 0);
    assert_eq!(figures("Shop.Tri`3[System.Byte,System.Int64,System.Byte][]"), json!([1, 3 * 14 + 4, 0, null]));
    for name in [
        "Shop.Box`1[[Made]Made.Proxy]",
        "[Made-2]Made.Proxy[]",
        "System.Int32*[]",
        "Shop.Tri`3[System.Int32,System.Int32,System.Int32]**[]",
    ] {
        assert_eq!(line_of(lines, name)["count"], 1);
    }
    let mut proxies: Vec<Vec<u64>> = lines.iter().filter(|line| line["type"] == "Made.Proxy").map(numbers).collect();
    proxies.sort_unstable();
    assert_eq!(proxies, [[24, 4, 0], [32, 0, 8]]);
    let [unknown] = &lines.iter().filter(|line| !line["size"].is_u64()).collect::<Vec<&Value>>()[..] else { panic!() };
    assert!(unknown["error"].as_str().unwrap().contains("an array of function pointers"));
    assert!(lines.iter().all(|line| line["source"] == "measured"));
}

fn assert_order_is_as_stored(order: &Value, address: &str) {
    let [instance] = order["instances"].as_array().unwrap().as_slice() else { panic!("{order}") };
    assert_eq!(instance["address"], address);
    let mut values = instance["values"].clone();
    assert!(values["Lines"].as_object_mut().unwrap().remove("address").is_some());
    let stored = json!({
        "Id": -5_000_000_000i64, "Customer": CUSTOMER, "Total": 12.5, "Stage": -2, "Grade": "é",
        "Latest": { "Valid": true, "Time": 99, "Channel": -3 }, "Code": { "Digits": [0, 0, 9, 0] },
        "Tags": { "First": [null, "second", null] }, "Discount": { "hasValue": true, "value": 15 },
        "Note": { "key": "gift", "value": 200 }, "Previous": null, "Lines": { "type": "System.Int32[]", "length": 3 },
    });
    assert_eq!(values, stored);
}

fn assert_order_agrees_with_sos(order: &Value, object: &Value, dump: &Path) {
    let (table, address) = (&order["method_table"], object["address"].as_str().unwrap());
    let dumpmt = format!("dumpmt -md {}", table["address"].as_str().unwrap());
    let rows = sos(dump, &[&dumpmt, &format!("dumpobj {address}"), &format!("objsize -stat {address}")]);
    let after = |first: &str| rows.iter().find(|row| row.first().is_some_and(|it| it == first)).unwrap();
    assert_eq!(hex(&after("MethodTable:")[1]), hex(table["address"].as_str().unwrap()));
    assert_eq!(hex(&after("Parent:")[1]), hex(table["parent"]["address"].as_str().unwrap()));
    assert_eq!(
        [hex(&after("mdToken:")[1]), hex(&after("BaseSize:")[1])],
        [&table["token"], &table["base_size"]].map(|it| it.as_u64().unwrap())
    );
    assert_eq!(
        json!({ "objects": grouped(&after("Total")[1]), "bytes": grouped(&after("Total")[3]) }),
        object["kept_alive"]
    );

    let slots = rows.iter().filter(|row| row.len() >= 5 && row[0].len() == 16 && row[3].len() == 16);
    let theirs: Vec<Value> =
        slots.map(|row| json!([hex(&row[3]), hex(&row[0]), hex(&row[1]), row[4..].join(" ")])).collect();
    let slot = |it: &Value| {
        json!([it["slot"], hex(it["entry"].as_str().unwrap()), hex(it["method_desc"].as_str().unwrap()), it["method"]])
    };
    assert_eq!(table["slots"].as_array().unwrap().iter().map(slot).collect::<Vec<Value>>(), theirs);

    let fields = rows.iter().filter(|row| row.iter().any(|word| word == "instance"));
    let theirs: Vec<Value> = fields.map(|row| json!([row.last(), hex(&row[2]) - 8])).collect();
    let ours: Vec<Value> =
        order["fields"].as_array().unwrap().iter().map(|it| json!([it["name"], it["offset"]])).collect();
    assert_eq!(ours, theirs);
}

/// It gives the lines of the ranking, and the statics of a few types by name.
fn inspect_shop(here: &Sandbox, facts: &BTreeMap<String, String>) -> (Vec<Value>, BTreeMap<String, Value>) {
    let json = |options: &str| here.run(&format!("inspect full.dmp --format json {options}")).exits(0);
    let ranking = json("");
    here.write("heap.jsonl", &ranking.out);
    assert_ranking(&ranking.lines());
    assert_counts_agree_with_sos(&ranking.lines(), &here.path("full.dmp"));

    let types =
        json("-t Order -t 'Box<long>' -t Settings -t Totals -t 'Cache<Colour>' -t Triple -t System.Threading.Thread");
    assert!(!types.out.contains(['\u{9b}', '\u{202e}']));
    let (types, object) = (types.lines(), |name: &str| json(&format!("--address {}", facts[name])).lines().remove(0));
    let order = line_of(&types, "Shop.Order");
    assert_order_is_as_stored(order, &facts["order"]);
    assert_order_agrees_with_sos(order, &object("order")["instances"][0], &here.path("full.dmp"));
    assert_eq!(order["method_table"]["interfaces"], json!(["Shop.IPriced", "System.IComparable`1[Shop.Order]"]));
    let owners = [0, 1, 4].map(|slot| &order["method_table"]["slots"][slot]["declared_by"]);
    assert_eq!(owners, ["System.Object", "Shop.Entity", "Shop.Order"]);
    assert_eq!(line_of(&types, "Shop.Triple")["method_table"]["has_references"], true);

    let thread: u32 = facts["thread"].parse().unwrap();
    let header = |name: &str| object(name)["instances"][0]["header"].clone();
    assert_eq!(header("hashed")["hash_code"].to_string(), facts["hash"]);
    assert_eq!(header("locked")["lock"], json!({ "thread": thread, "entered": 2, "waiting": 0 }));
    let both = header("both");
    assert!(both["sync_block"].is_u64() && both["lock"]["thread"] == thread, "{both}");
    // It has more references than the search has room for on its stack.
    let kept_alive = json!({ "objects": 400_001, "bytes": 400_000 * 32 + 24 + 200_000 * 8 });
    assert_eq!(object("chains")["instances"][0]["kept_alive"], kept_alive);

    let statics = types.iter().flat_map(|line| line["statics"].as_array().unwrap());
    let statics: BTreeMap<String, Value> =
        statics.rev().map(|it| (it["name"].as_str().unwrap().into(), it.clone())).collect();
    let values = ["Made", "Currency", "Ink", "Verbose", "Count", "Callback"].map(|name| statics[name]["value"].clone());
    assert_eq!(json!(values), json!([1, "EUR", { "Red": 1, "Green": 2, "Blue": 3 }, true, 8, "0x1111"]));
    assert_eq!(statics["t_currentThread"]["value"]["type"], "System.Threading.Thread");
    (ranking.lines(), statics)
}

fn mispredicted(lines: &[Value]) -> Vec<&Value> {
    let is_mispredicted = |line: &&Value| line["notes"].to_string().contains("not the layout that is predicted");
    lines.iter().filter(is_mispredicted).map(|line| &line["type"]).collect()
}

#[test]
fn a_dump_of_net10_has_what_the_program_stored_and_what_sos_shows() {
    let here = build_shop("net10.0");
    let (mut shop, facts) = start_shop(&here);
    for (kind, file) in [("--full", "full.dmp"), ("--withheap", "heap.dmp"), ("--normal", "mini.dmp")] {
        shop.dump(kind, &here.path(file));
    }
    let (ranking, statics) = inspect_shop(&here, &facts);
    assert_eq!(["Attempts", "Opened", "Hits"].map(|name| &statics[name]["value"]), [77, 31, 5]);
    assert_eq!(mispredicted(&ranking), [""; 0]);
    assert!(line_of(&ranking, "Shop.MixedUp")["notes"].to_string().contains("[back-fill-mix-up]"));

    let inside = format!("{:x}", hex(&facts["order"]) + 20);
    let object =
        here.run(&format!("inspect heap.dmp --address {inside} --offsets object")).exits(0).says("lies 20 bytes into");
    let rows: Vec<String> =
        object.out.lines().map(|row| row.split_whitespace().collect::<Vec<&str>>().join(" ")).collect();
    let row = |offset: u64, rest: &str| format!("{:#x} {rest}", hex(&facts["order"]) + offset);
    assert!(rows.contains(&row(16, r#"16..23 8 Customer string "Ada \u001b[31m\u009b\u202e\"\u000a""#)), "{rows:#?}");
    assert!(
        rows.contains(&row(57, "57..63 7 (padding)")) && rows.contains(&row(64, "64..71 8 Time long 99")),
        "{rows:#?}"
    );
    here.run(&format!("inspect heap.dmp --address {}", facts["samples"])).exits(0).says("1234").says("(99,990 more)");
    here.run("inspect heap.dmp --match 'Shop.S*'").exits(0).says("better orders would save 800,016 bytes");
    assert!(!here.run("inspect heap.dmp --exclude 'Shop.*'").exits(0).out.contains("Shop.Sample"));

    let signal = |name: &str| duct::cmd!("kill", name, shop.0.id().to_string()).run().unwrap();
    signal("-STOP");
    here.run(&format!("inspect --pid {}", shop.0.id())).exits(2).says("it is stopped");
    signal("-CONT");

    // The process is read where its assemblies are gone, and goes on.
    std::fs::rename(here.path("app"), here.path("moved")).unwrap();
    let live = here.run(&format!("inspect --pid {} --type Order --format json", shop.0.id())).exits(0);
    assert_order_is_as_stored(&live.lines()[0], &facts["order"]);
    writeln!(shop.0.stdin.as_mut().unwrap(), "still there").unwrap();
    assert_eq!(
        std::iter::repeat_with(|| shop.line()).find(|line| !line.starts_with("[createdump]")).unwrap(),
        "still there"
    );

    here.run("diff --from heap.jsonl --to net10.0 moved/Shop.dll --out out").exits(1).says("Nothing changed");
    assert_eq!(ids(&here.report("out")), ["back-fill-mix-up"]);
    let changed = here.read("source/heap.cs").replace("bool Valid; public long Time;", "long Time; public bool Valid;");
    here.write("changed.cs", changed);
    here.run("diff --from heap.jsonl --to net10.0 changed.cs").exits(1).says("Shop.Sample changed");

    here.run("inspect mini.dmp").exits(2).says("mini.dmp: it has no heap");
    here.run("inspect heap.dmp --type Ordre").exits(2).says("did you mean Shop.Order?");
    here.run("inspect heap.dmp --address 0x1000").exits(2).says("0x1000 is not on the managed heap");
    let mut bytes = std::fs::read(here.path("heap.dmp")).unwrap();
    here.write("cut.dmp", &bytes[..bytes.len() - 1]);
    here.run("inspect cut.dmp").exits(2).says("cut.dmp: the dump is cut off");

    // An object whose method table pointer is lost ends the count of its segment, and not silently.
    let order = [
        hex(line_of(&live.lines(), "Shop.Order")["method_table"]["address"].as_str().unwrap()).to_le_bytes(),
        (-5_000_000_000i64).to_le_bytes(),
    ]
    .concat();
    let place = (0..bytes.len() - 16).step_by(8).find(|&place| bytes[place..place + 16] == order).unwrap();
    bytes[place..place + 8].fill(0x55);
    here.write("damaged.dmp", &bytes);
    here.run("inspect damaged.dmp").exits(3).says(&format!("the heap is damaged or missing at {}", facts["order"]));

    const MACHINE: usize = 18;
    const AARCH64: u8 = 183;
    bytes[MACHINE] = AARCH64;
    here.write("arm.dmp", &bytes);
    here.run("inspect arm.dmp").exits(2).says("arm.dmp: it is from another platform, arm64");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_dump_of_net8_is_read_with_the_library_in_our_cache_and_never_with_the_one_that_it_names() {
    let here = build_shop("net8.0");
    let (shop, facts) = start_shop(&here);
    shop.dump("--full", &here.path("full.dmp"));
    drop(shop);
    let measured = here.run("measure app/Shop.dll -r net8.0 -t MixedUp --format json").exits(0);
    let (ranking, statics) = inspect_shop(&here, &facts);
    assert!(statics["Attempts"]["missing"].is_string() && statics["Opened"]["missing"].is_string());
    assert_eq!(mispredicted(&ranking), [] as [&Value; 0]);
    assert_eq!(numbers(line_of(&ranking, "Shop.MixedUp")), measured.numbers("Shop.MixedUp"));
    here.run("diff --from heap.jsonl --to net8.0").exits(0).says("no difference");
    let moved = here.run("diff --from heap.jsonl --to net10.0 app/Shop.dll --out report").exits(1);
    assert_eq!(ids(&here.report("report")), ["back-fill-mix-up"], "{}", moved.out);

    // With another build id, the only library that fits is the one beside the program.
    let mut runtime = std::fs::read(here.path("app/libcoreclr.so")).unwrap();
    let note = runtime.windows(8).position(|bytes| bytes == b"\x03\0\0\0GNU\0").unwrap();
    runtime[note + 8] ^= 1;
    here.write("app/libcoreclr.so", runtime);
    let (shop, _) = start_shop(&here);
    here.run(&format!("inspect --pid {}", shop.0.id())).exits(3).says("it needs the debugging library of .NET 8.0.");
}

/// A pointer to itself makes a list that has no end.
#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_dump_whose_pointers_lead_in_circles_is_told_to_be_damaged() {
    let here = build_shop("net10.0");
    let (shop, _) = start_shop(&here);
    shop.dump("--withheap", &here.path("heap.dmp"));
    let sound = std::fs::read(here.path("heap.dmp")).unwrap();
    let word = |place: usize| u64::from_le_bytes(sound[place..place + 8].try_into().unwrap());
    let headers = (0..word(56) as u16).map(|index| word(32) as usize + 56 * usize::from(index));
    let is_writable_memory = |&header: &usize| word(header) == (6 << 32 | 1);
    let words_of = |header: usize| {
        (0..word(header + 32)).step_by(8).map(move |at| (word(header + 8) + at, word(header + 16) + at))
    };
    let is_pointer = |&(place, _): &(u64, u64)| (0x5500 << 32..0x8000 << 32).contains(&word(place as usize));
    let pointers: Vec<(u64, u64)> = headers.filter(is_writable_memory).flat_map(words_of).filter(is_pointer).collect();
    let statuses = (0..20).map(|first| {
        let mut bytes = sound.clone();
        for &(place, address) in pointers.iter().skip(first).step_by(499) {
            bytes[place as usize..][..8].copy_from_slice(&address.to_le_bytes());
        }
        here.write("damaged.dmp", bytes);
        here.run("inspect damaged.dmp").says("damaged.dmp: ").status
    });
    assert!(statuses.into_iter().all(|status| status == 2 || status == 3));
}

#[test]
fn a_dump_of_net11_with_runtime_async_is_read_whole() {
    let here = write_shop("net10.0");
    here.write("source/Directory.Build.targets", test_source("net11.targets"));
    here.write("source/waiting.cs", test_source("waiting.cs"));
    publish_shop(&here, &["--self-contained", "-p:Features=runtime-async=on"]);
    let (shop, _) = start_shop(&here);
    shop.dump("--full", &here.path("full.dmp"));
    drop(shop);

    // This also fetches the debugging library.
    let measured = here.run("measure app/Shop.dll -r 11.0.0 -t Reading --format json").exits(0);
    let ranking = here.run("inspect full.dmp --format json").exits(0).lines();
    assert_eq!(numbers(line_of(&ranking, "Shop.Reading")), measured.numbers("Shop.Reading"));
    assert_eq!(mispredicted(&ranking), [] as [&Value; 0]);
    let is_continuation = |line: &&Value| line["error"].as_str().is_some_and(|why| why.contains("async method"));
    let waiting: u64 = ranking.iter().filter(is_continuation).map(|line| line["count"].as_u64().unwrap()).sum();
    assert!(waiting >= 100, "{waiting}");

    let reading = here.run("inspect full.dmp -t Reading --format json").exits(0).lines().remove(0);
    assert_eq!(reading["instances"][0]["values"]["Word"]["Low"], 7);
}

#[test]
fn every_type_on_the_heap_of_the_sdks_compiler_is_laid_out_as_predicted() {
    let here = Sandbox::new();
    let compiler = sdk_folder().join("Roslyn/bincore");
    let pipe = format!("clrlayout-test-{}", std::process::id());
    let server =
        Running::start(Command::new("dotnet").arg(compiler.join("VBCSCompiler.dll")).arg(format!("-pipename:{pipe}")));
    let socket = std::env::temp_dir().join(&pipe);
    while !socket.exists() && !Path::new("/tmp").join(&pipe).exists() {
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    // With no references it has errors, and has bound the whole program to find them.
    let source = project("harness/tests/sources/heap.cs");
    let compile = duct::cmd!("dotnet", compiler.join("csc.dll"), format!("-shared:{pipe}"), "-unsafe", source);
    Ran::of(&compile.dir(here.path("")).unchecked()).exits(1).says("error CS");
    server.dump("--full", &here.path("compiler.dmp"));
    drop(server);

    let heap = here.run("inspect compiler.dmp --format json").exits(0);
    let lines = heap.lines();
    let of_compiler = lines.iter().filter(|line| line["type"].as_str().unwrap().contains("Microsoft.CodeAnalysis"));
    assert!(of_compiler.count() > 1_000);
    assert_eq!(mispredicted(&lines), [] as [&Value; 0]);
    assert_counts_agree_with_sos(&lines, &here.path("compiler.dmp"));
    here.write("heap.jsonl", heap.out);
    let folder = shell_words::quote(compiler.to_str().unwrap());
    here.run(&format!("diff --from heap.jsonl --to net10.0 {folder}")).exits(0).says("no difference");
}

#[test]
fn a_file_that_is_no_dump_of_this_system_is_told_before_anything_is_built() {
    let here = Sandbox::with(&[
        ("empty.dmp", ""),
        ("text.dmp", "Hello, world"),
        ("windows.dmp", "MDMP"),
        ("start.dmp", "\x7fELF\x02"),
    ]);
    let fails = |arguments: &str, cause: &str| {
        let command = here.command(&format!("inspect {arguments}")).env("CLRLAYOUT_CACHE", here.path("cache"));
        Ran::of(&command).exits(2).says(cause);
    };
    fails("empty.dmp", "empty.dmp: the file is empty");
    fails("text.dmp", "text.dmp: this is not a dump");
    fails("/bin/sh", "/bin/sh: this is not a dump");
    fails("windows.dmp", "windows.dmp: it is from another platform, Windows");
    fails("start.dmp", "start.dmp: the dump is cut off");
    fails(".", ".: this is not a file");
    fails("absent.dmp", "absent.dmp: No such file");
    fails("text.dmp --pid 1", "cannot be used with");
    assert!(!here.path("cache").exists());
    here.run(&format!("inspect --pid {}", std::process::id())).exits(2).says("no .NET process of that id");
}
