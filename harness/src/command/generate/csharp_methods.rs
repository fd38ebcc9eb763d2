//! Writes a declaration's methods as C#.

use itertools::Itertools;

use crate::model::{Declaration, Dispatch, Kind, Method, Overrider, Scope, Type};

/// `spell` writes a type as it stands in the declaration.
pub fn methods(scope: &Scope<'_>, owner: &Declaration, spell: &dyn Fn(&Type) -> String) -> Vec<String> {
    let introduced = owner.methods.iter().map(|method| {
        let dispatch = match method.dispatch {
            Dispatch::Direct if owner.kind == Kind::Interface && !method.is_static => "sealed ",
            Dispatch::Direct => "",
            Dispatch::Virtual => "virtual ",
            Dispatch::Abstract => "abstract ",
        };
        let bound = method.generic.iter().filter(|it| **it != Type::Object);
        let clause = bound.map(|bound| format!(" where TMethod : {}", spell(bound))).join("");
        format!("public {}{dispatch}{}{clause}{}", static_word(method), signature(method, "", spell), body(method))
    });
    introduced.chain(scope.overriders(owner).iter().map(|it| overrider(it, spell))).collect()
}

fn overrider(overrider: &Overrider, spell: &dyn Fn(&Type) -> String) -> String {
    let method = &overrider.method;
    let modifiers =
        [static_word(method), if method.dispatch == Dispatch::Abstract { "abstract " } else { "" }].concat();
    let heading = match overrider {
        Overrider { is_of_interface: false, .. } => {
            format!("public {modifiers}override {}", signature(method, "", spell))
        }
        Overrider { is_implicit: true, .. } => format!("public {modifiers}{}", signature(method, "", spell)),
        _ => modifiers + &signature(method, &format!("{}.", spell(&overrider.overridden.owner)), spell),
    };
    heading + body(method)
}

fn static_word(method: &Method) -> &'static str {
    if method.is_static { "static " } else { "" }
}

fn signature(method: &Method, qualifier: &str, spell: &dyn Fn(&Type) -> String) -> String {
    let parameters = (1..).zip(&method.parameters).map(|(number, ty)| format!("{} p{number}", spell(ty))).join(", ");
    let generic = if method.generic.is_some() { "<TMethod>" } else { "" };
    format!(
        "{} {qualifier}{}{generic}({parameters})",
        spell(method.result.as_ref().unwrap_or(&Type::Void)),
        method.name
    )
}

fn body(method: &Method) -> &'static str {
    if method.dispatch == Dispatch::Abstract { ";" } else { " => throw null;" }
}
