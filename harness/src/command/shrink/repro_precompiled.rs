//! The code of a repro that is to be compiled ahead of time. It names each field, since a dynamic method would get the
//! JIT's layout, or not run at all.

use itertools::Itertools;

use crate::command::console::printable;
use crate::command::generate::csharp;
use crate::model::{Engine, Field, Scope, Type, View};

const PROGRAM: &str = include_str!("repro_precompiled.cs.txt");

pub fn how_to_run(engine: Engine) -> &'static str {
    match engine {
        Engine::ReadyToRun => {
            "Publish it with PublishReadyToRun. With DOTNET_ReadyToRun=0 it then gives the runtime's own layout."
        }
        _ => "Publish it with PublishAot for the layout under NativeAOT.",
    }
}

pub fn code(scope: &Scope<'_>, subject: &Type, view: View) -> String {
    let statements = match subject {
        _ if view == View::Marshalled => marshalled(scope, subject),
        Type::Array(element, _) => vec![
            format!("GC.KeepAlive(typeof({}));", spell(subject)),
            format!("Print(\"stride\", sizeof({}));", spell(element)),
        ],
        _ if scope.is_value_type(subject) => of_struct(scope, subject),
        _ => of_class(scope, subject),
    };
    PROGRAM.replace("STATEMENTS", &statements.iter().map(|it| format!("        {}", printable(it))).join("\n"))
}

fn spell(ty: &Type) -> String {
    csharp::spell(ty, &[])
}

/// Each field with the class that declares it, inherited ones first. The framework's are private.
fn fields<'a>(scope: &Scope<'a>, subject: &Type) -> Vec<(String, &'a Field)> {
    let levels: Vec<_> = scope.ancestry(subject).filter(|(_, it)| !it.of_framework).collect();
    let of_level = levels.iter().rev().map(|(level, it)| it.fields.iter().map(|field| (spell(level), field)));
    of_level.flatten().collect()
}

/// C# has no way to take the address of a `ref` field.
fn address(owner: &str, field: &Field) -> Option<String> {
    match field.ty {
        Type::ByRef(_) => None,
        Type::FixedBuffer(..) => Some(format!("{owner}.{}", field.name)),
        _ => Some(format!("&{owner}.{}", field.name)),
    }
}

fn of_struct(scope: &Scope<'_>, subject: &Type) -> Vec<String> {
    let name = spell(subject);
    let offsets = fields(scope, subject).into_iter().filter_map(|(_, field)| {
        Some(format!("Print(\"{}: offset\", (byte*){} - (byte*)&value);", field.name, address("value", field)?))
    });
    [format!("{name} value = default;"), format!("Print(\"size\", sizeof({name}));")]
        .into_iter()
        .chain(offsets)
        .collect()
}

fn of_class(scope: &Scope<'_>, subject: &Type) -> Vec<String> {
    let offsets = fields(scope, subject).into_iter().filter_map(|(owner, field)| {
        let address = address(&format!("(({owner})instance)"), field)?;
        Some(format!("    fixed (void* field = {address}) Print(\"{}: offset\", (byte*)field - start);", field.name))
    });
    let start = [
        format!("object instance = RuntimeHelpers.GetUninitializedObject(typeof({}));", spell(subject)),
        "Print(\"size\", Marshal.ReadInt32(instance.GetType().TypeHandle.Value, 4));".to_owned(),
        "fixed (byte* start = &Unsafe.As<StrongBox<byte>>(instance).Value)".to_owned(),
        "{".to_owned(),
    ];
    start.into_iter().chain(offsets).chain(["}".to_owned()]).collect()
}

fn marshalled(scope: &Scope<'_>, subject: &Type) -> Vec<String> {
    let offset = |(owner, field): (String, &Field)| {
        format!("Print(\"{0}: offset\", Marshal.OffsetOf(typeof({owner}), \"{0}\"));", field.name)
    };
    let size = format!("Print(\"size\", Marshal.SizeOf(typeof({})));", spell(subject));
    std::iter::once(size).chain(fields(scope, subject).into_iter().map(offset)).collect()
}
