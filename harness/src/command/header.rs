//! C headers, as libclang lays them out for a runtime's platform.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::command::error::{Error, Result};
use crate::command::host::Position;
use crate::command::launch::with_settings;
use crate::command::process::{Fault, Server};
use crate::command::toolchain::Program;
use crate::command::toolchain::sdk::{self, BUILD_PATIENCE};
use crate::command::{console, paths};
use crate::model::{Arch, Os, Runtime};

/// What a C compiler would be given.
#[derive(Serialize)]
pub struct Compilation<'a> {
    pub headers: &'a [PathBuf],
    /// Those of `-I`.
    pub folders: &'a [PathBuf],
    /// Those of `-D`.
    pub macros: &'a [String],
}

#[derive(Default, Deserialize)]
pub struct Header {
    /// Unions too. A struct comes after all that it holds.
    pub structs: Vec<CStruct>,
    pub functions: Vec<CFunction>,
    /// The includes that were not found.
    pub missing: Vec<String>,
    /// All others, each with its place.
    pub errors: Vec<String>,
}

#[derive(Deserialize)]
pub struct CStruct {
    /// Those of its typedefs, and its tag. An anonymous one has none.
    pub names: Vec<String>,
    pub position: Position,
    /// It is not the library's own: the system declares it, or nothing does.
    pub is_foreign: bool,
    pub size: u64,
    pub alignment: u64,
    pub fields: Vec<CField>,
    /// Why it has no layout.
    pub problem: Option<String>,
}

#[derive(Deserialize)]
pub struct CField {
    /// It is empty for an anonymous struct or union.
    pub name: String,
    pub spelling: String,
    pub bit_offset: u64,
    /// The width of a bit-field.
    pub bits: Option<u64>,
    /// The elements of an array, in all of its dimensions. A flexible one has 0.
    pub length: Option<u64>,
    pub element: CElement,
}

/// A field's type, or that of its elements.
#[derive(Deserialize)]
pub struct CElement {
    pub kind: CKind,
    pub size: u64,
    pub is_signed: bool,
    /// Its index in [`Header::structs`].
    #[serde(rename = "struct")]
    pub held: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CKind {
    Integer,
    Long,
    /// Such as `size_t`.
    NativeInteger,
    Pointer,
    Float,
    Struct,
    /// Such as a vector or a `long double`.
    Other,
}

#[derive(Deserialize)]
pub struct CFunction {
    pub name: String,
    /// The result, and then the parameters.
    pub signature: Vec<Option<StructUse>>,
}

#[derive(Clone, Copy, Deserialize)]
pub struct StructUse {
    #[serde(rename = "struct")]
    pub index: usize,
    /// Through how many it is reached.
    pub pointers: u32,
}

impl CStruct {
    pub fn name(&self) -> &str {
        self.names.first().map_or("unnamed type", String::as_str)
    }
}

impl Compilation<'_> {
    /// Finds what is wrong with the paths before libclang is fetched for them.
    pub fn admit(&self) -> Result<()> {
        let is_folder =
            |path: &PathBuf| path.metadata().map(|it| it.is_dir()).map_err(|it| paths::unreadable(path, &it));
        for header in self.headers {
            if is_folder(header)? {
                return Err(
                    Error::in_file(header, "this is a folder, and no header").with_help("give a folder with -I")
                );
            }
            std::fs::File::open(header).map_err(|error| paths::unreadable(header, &error))?;
        }
        for folder in self.folders {
            if !is_folder(folder)? {
                return Err(Error::in_file(folder, "this is no folder").with_help("give a file with --header"));
            }
        }
        Ok(())
    }

    pub fn read(&self, runtimes: &[Runtime]) -> Result<Vec<Header>> {
        let sdk = sdk::find()?;
        let program = Program::Headers.build(sdk)?.join("clrlayout-headers.dll");
        let server = Server::start(&with_settings(sdk.command([program])))?;
        runtimes.iter().map(|&runtime| self.ask(&server, runtime)).collect()
    }

    fn ask(&self, server: &Server, runtime: Runtime) -> Result<Header> {
        #[derive(Serialize)]
        struct Request<'a> {
            #[serde(flatten)]
            compilation: &'a Compilation<'a>,
            target: String,
            is_host: bool,
        }
        let is_host = target(runtime) == target(Runtime::host(Runtime::NEWEST));
        let request = Request { compilation: self, target: target(runtime), is_host };
        server.send(serde_json::to_vec(&request).map_err(Error::input)?);
        let first = self.headers[0].display();
        let reply = console::if_slow(format!("reading {first} for {runtime}"), || server.receive(BUILD_PATIENCE))?;
        let parse = |line: Vec<u8>| serde_json::from_slice(&line).map_err(|it| Fault::Rubbish(it.to_string()));
        reply
            .and_then(parse)
            .map_err(|fault| Error::unavailable(format!("{first}: libclang failed to read it: {fault}")))
    }
}

/// The platform as clang names it, with the rules of that platform's own compiler.
pub fn target(runtime: Runtime) -> String {
    let processor = match runtime.arch {
        Arch::X64 => "x86_64",
        Arch::X86 => "i686",
        Arch::Arm64 => "aarch64",
        Arch::Wasm => "wasm32",
    };
    let system = match runtime.os {
        Os::Linux => "linux-gnu",
        Os::LinuxMusl => "linux-musl",
        Os::Windows => "pc-windows-msvc",
        Os::Mac => "apple-macosx12",
        Os::Browser => "unknown-emscripten",
    };
    format!("{processor}-{system}")
}
