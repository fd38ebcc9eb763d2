//! Our layouts of random C structs, against those that g++ compiles.

use std::collections::BTreeMap;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

const STRUCTS: usize = 300;
const INTEGERS: [(&str, u32); 7] = [
    ("unsigned char", 8),
    ("short", 16),
    ("unsigned", 32),
    ("long", 64),
    ("uint64_t", 64),
    ("bool", 1),
    ("enum mode", 32),
];
const OTHERS: [&str; 9] =
    ["float", "double", "long double", "void *", "size_t", "wchar_t", "int_fast16_t", "time_t", "enum tiny"];

const START: &str = "#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n#include <time.h>
enum mode { OFF, ON };\nenum __attribute__((packed)) tiny { SMALL };\n";

/// `BITS` finds the bytes of a bit-field by setting all of it.
const PROGRAM: &str = r#"#include <stdio.h>
#include <string.h>
#include "a.h"
#define START(S) printf("\n%zu", sizeof(S))
#define PLAIN(S, f) printf(" %zu %zu", offsetof(S, f), sizeof(((S *)0)->f))
#define FLEXIBLE(S, f) printf(" %zu 0", offsetof(S, f))
#define BITS(S, f) { static S s; s.f = -1; char *b = (char *)&s; size_t at = 0; while (!b[at]) at++; size_t end = at; \
    while (end < sizeof s && b[end]) end++; printf(" %zu %zu", at, end - at); }
int main(void) {
"#;

struct Writer {
    random: ChaCha8Rng,
    /// The earlier types that can be a field's.
    held: Vec<String>,
    /// For each field of the struct that is being written, the macro that prints it.
    printers: Vec<&'static str>,
}

impl Writer {
    fn name(&mut self, printer: &'static str) -> String {
        self.printers.push(printer);
        format!("f{}", self.printers.len() - 1)
    }

    fn fields(&mut self, depth: u32) -> String {
        let first = format!("char {};", self.name("PLAIN"));
        first + &(0..self.random.gen_range(0..6)).map(|_| self.field(depth)).collect::<String>()
    }

    fn field(&mut self, depth: u32) -> String {
        let (integer, bits) = *INTEGERS.choose(&mut self.random).unwrap();
        let ty = match self.random.gen_range(0..12) {
            0..3 => return format!(" {integer} {} : {};", self.name("BITS"), self.random.gen_range(1..=bits)),
            3 => return format!(" {integer} : {};", self.random.gen_range(0..=bits)),
            4 if depth < 2 => return format!(" {} {{ {} }};", self.keyword(), self.fields(depth + 1)),
            5 if !self.held.is_empty() => self.held.choose(&mut self.random).unwrap().clone(),
            6 => format!("_Alignas({}) {integer}", 8 << self.random.gen_range(0..3)),
            7..10 => (*OTHERS.choose(&mut self.random).unwrap()).to_owned(),
            _ => integer.to_owned(),
        };
        format!(" {ty} {}{};", self.name("PLAIN"), ["", "", "", "[3]", "[2][2]"].choose(&mut self.random).unwrap())
    }

    fn keyword(&mut self) -> &'static str {
        if self.random.gen_ratio(1, 4) { "union" } else { "struct" }
    }

    /// Its declaration, and the statements that print its layout.
    fn write(&mut self, name: &str) -> (String, String) {
        let (keyword, mut fields) = (self.keyword(), self.fields(0));
        if keyword == "struct" && self.random.gen_ratio(1, 10) {
            fields += &format!(" double {}[];", self.name("FLEXIBLE"));
        } else if self.held.len() < 40 {
            self.held.push(name.to_owned());
        }
        let packed = if self.random.gen_ratio(1, 8) { "__attribute__((packed))" } else { "" };
        let pack = ["", "", "", "1", "2", "4", "8"].choose(&mut self.random).unwrap();
        let printers =
            self.printers.drain(..).enumerate().map(|(index, printer)| format!("{printer}({name}, f{index});"));
        (
            format!("#pragma pack({pack})\ntypedef {keyword} {packed} {{ {fields} }} {name};\n"),
            format!("START({name}); {}\n", printers.collect::<String>()),
        )
    }
}

#[test]
fn random_structs_are_laid_out_as_gcc_does() {
    let mut writer = Writer { random: ChaCha8Rng::seed_from_u64(30), held: Vec::new(), printers: Vec::new() };
    let names: Vec<String> = (0..STRUCTS).map(|number| format!("S{number}")).collect();
    let (declarations, statements): (Vec<String>, String) = names.iter().map(|name| writer.write(name)).unzip();
    // Each binding is far too large, so that the report has C's layout of every struct.
    let binding: String = names
        .iter()
        .map(|it| format!("[StructLayout(LayoutKind.Sequential, Size = 9999999)] struct {it} {{ }}"))
        .collect();
    let (header, program) = (START.to_owned() + &declarations.concat(), format!("{PROGRAM}{statements}}}"));
    let sandbox = Sandbox::with(&[("a.h", &header), ("a.c", &program), ("a.cs", &binding)]);

    Ran::of(&duct::cmd!("g++", "-xc", "-w", "a.c").dir(sandbox.path("")).unchecked()).exits(0);
    let compiled = Ran::of(&duct::cmd!(sandbox.path("a.out"))).out;
    sandbox.run("bindings a.cs --header a.h --out out").exits(1);
    let report = sandbox.report("out");
    let ours: BTreeMap<&str, _> =
        findings(&report).iter().map(|it| (it["from"]["type"].as_str().unwrap(), &it["from"])).collect();
    assert_eq!((ours.len(), compiled.trim().lines().count()), (STRUCTS, STRUCTS));
    for ((name, declaration), expected) in names.iter().zip(declarations).zip(compiled.trim().lines()) {
        let layout = ours[name.as_str()];
        let fields = layout["fields"].as_array().unwrap().iter().map(|it| format!(" {} {}", it["offset"], it["size"]));
        assert_eq!(format!("{}{}", layout["size"], fields.collect::<String>()), expected, "{declaration}");
    }
}
