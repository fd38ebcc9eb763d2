//! Has a batch written as assemblies with a measuring method for each subject, beside the user's assemblies.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::marks;
use crate::command::error::Result;
use crate::command::host::emit::{Declarations, TypesToLoad, declarations};
use crate::command::host::{self, UserAssembly};
use crate::command::probe::calls::{c_library, copies};
use crate::model::{Declaration, Engine, Name, Runtime, Type, View};

/// The folder, within a batch's, of the assemblies that a compiler is given. Each is named after its assembly.
pub const INPUT: &str = "il";

/// What a batch's methods are to measure.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// The marshalled one is what the `Marshal` class says.
    Layout(View),
    /// That, and what a P/Invoke passes. Only methods for NativeAOT make calls.
    Calls,
}

impl Wanted {
    pub fn is_marshalled(self) -> bool {
        self != Self::Layout(View::Managed)
    }
}

#[derive(Serialize)]
struct Request<'a> {
    #[serde(flatten)]
    declarations: Declarations<'a>,
    subjects: Vec<Subject<'a>>,
    alignment: bool,
    native_aot: bool,
    marshalled: bool,
    framework: &'a Path,
    references: [&'a Path; 1],
    folder: &'a Path,
    c_library: Option<&'a str>,
    copies: Option<Declarations<'a>>,
}

#[derive(Serialize)]
struct Subject<'a> {
    #[serde(rename = "type")]
    ty: &'a Type,
    is_value_type: bool,
    levels: Vec<Type>,
    array: Option<ArrayOf<'a>>,
    home: Option<&'a Name>,
    call: Option<Call>,
}

#[derive(Serialize)]
struct Call {
    disable_runtime_marshalling: bool,
    marks: String,
}

#[derive(Serialize)]
struct ArrayOf<'a> {
    element: &'a Type,
    rank: u8,
}

/// `Host/Wire.cs` describes it as `EmittedCode`.
#[derive(Deserialize)]
pub struct WrittenBatch {
    pub main: Name,
    pub libraries: BTreeMap<Name, Name>,
    pub type_tokens: Vec<u32>,
    pub method_tokens: Vec<u32>,
    pub call_tokens: Vec<u32>,
    /// The names of the user's assemblies that are in the folder too.
    #[serde(skip)]
    pub users_assemblies: Vec<Name>,
}

impl WrittenBatch {
    pub fn write(
        runtime: Runtime,
        framework: &Path,
        users_assemblies: &[UserAssembly],
        types: &TypesToLoad<'_>,
        wanted: Wanted,
        batch_folder: &Path,
    ) -> Result<Self> {
        let folder = &batch_folder.join(INPUT);
        fs_err::create_dir(folder)?;
        // One whose name would lead out of the folder is left out, and so is missing for the types that need it.
        let usable = users_assemblies.iter().filter(|it| !it.name.contains(['/', '\\', ':', '*', '?', '\0']));
        let mut names = Vec::new();
        for assembly in usable {
            let (from, to) = (&assembly.path, batch_folder.join(input_file(&assembly.name)));
            std::fs::hard_link(from, &to).or_else(|_| fs_err::copy(from, &to).map(drop))?;
            names.push(assembly.name.clone());
        }
        let native_aot = runtime.engine == Engine::NativeAot;
        let has_own_code = |it: &Declaration| {
            !native_aot && (!(types.has_own_assembly)(it) || is_among(it, &names)) && it.missing.is_none()
        };
        let has_calls = wanted == Wanted::Calls;
        let call_of = |ty: &Type| if has_calls { call(types, ty, runtime) } else { None };
        let subjects: Vec<Subject<'_>> =
            types.subjects.iter().map(|ty| Subject { call: call_of(ty), ..subject(types, ty, has_own_code) }).collect();
        // The methods name each base class, even within another assembly.
        let named: Vec<Type> = subjects.iter().flat_map(|it| it.levels.iter().chain([it.ty])).cloned().collect();
        let named = TypesToLoad { subjects: &named, ..*types };
        let request = Request {
            declarations: declarations(&named),
            subjects,
            alignment: types.alignment,
            native_aot,
            marshalled: wanted.is_marshalled(),
            framework,
            references: [folder],
            folder,
            c_library: has_calls.then(|| c_library(runtime)),
            // With no assembly of the user's, every type is a copy already, and ilc need not compile it twice.
            copies: (has_calls && !users_assemblies.is_empty()).then(|| copies(&named)),
        };
        Ok(Self { users_assemblies: names, ..host::ask("emit-code", &request)? })
    }
}

/// The file of an assembly, from the batch's folder.
pub fn input_file(assembly: &str) -> PathBuf {
    Path::new(INPUT).join(format!("{assembly}.dll"))
}

pub fn is_among(declaration: &Declaration, assemblies: &[Name]) -> bool {
    declaration.assembly.as_ref().is_some_and(|name| assemblies.contains(name))
}

/// ReadyToRun code trusts the compiler's layout only for the types of its own image. So a type is measured from its own
/// assembly where `has_own_code`, which is never so for the framework's.
fn subject<'a>(types: &TypesToLoad<'a>, ty: &'a Type, has_own_code: impl Fn(&Declaration) -> bool) -> Subject<'a> {
    let scope = types.scope;
    let mut levels: Vec<Type> = scope.ancestry(ty).map(|(level, _)| level.into_owned()).collect();
    levels.reverse();
    Subject {
        ty,
        is_value_type: scope.is_value_type(ty),
        levels,
        array: if let Type::Array(element, rank) = ty { Some(ArrayOf { element, rank: *rank }) } else { None },
        home: scope.declaration_or_element(ty).filter(|it| has_own_code(it)).and_then(|it| it.assembly.as_ref()),
        call: None,
    }
}

fn call(types: &TypesToLoad<'_>, ty: &Type, runtime: Runtime) -> Option<Call> {
    // These arrive as a number or a pointer, whose size the `Marshal` class does not give.
    let is_replaced = |it: &Declaration| {
        matches!(it.core_name(), Some("System.DateTime" | "System.Runtime.InteropServices.HandleRef"))
    };
    let declaration =
        types.scope.declaration(ty).filter(|it| types.scope.has_fields_to_pass(ty) && !is_replaced(it))?;
    let marks = marks::of_fields(types.scope, ty, runtime.pointer_size());
    Some(Call { disable_runtime_marshalling: declaration.disable_runtime_marshalling, marks })
}
