//! Tells the types that a compiler makes for the bodies of methods by their names, which is all that a recording has.

use super::names::unqualified;
use super::types::Type;

/// Closures, lambda caches, state machines, anonymous types and the like, and all that is nested in one.
pub fn is_compiler_made(ty: &Type) -> bool {
    let Type::Named(name, _) = ty else { return false };
    unqualified(name).split(['+', '.']).any(|part| by_csharp(part) || by_visual_basic(part) || by_fsharp(part))
}

/// A `file` type has a name such as `<Source>F0A1B__Name`, but a person wrote it.
fn by_csharp(name: &str) -> bool {
    let Some((owner, role)) = name.strip_prefix('<').and_then(|rest| rest.rsplit_once('>')) else { return false };
    let role = role.split('`').next().unwrap_or_default();
    ["", "Module", "PrivateImplementationDetails"].contains(&owner)
        || role == "d"
        || ["d__", "c__", "$"].iter().any(|start| role.starts_with(start))
}

fn by_visual_basic(name: &str) -> bool {
    name.starts_with("_Closure$") || name.starts_with("VB$")
}

/// A closure is named for its line, as in `run@12-1`.
fn by_fsharp(name: &str) -> bool {
    let has_line = name.rsplit_once('@').is_some_and(|(_, line)| line.starts_with(|it: char| it.is_ascii_digit()));
    has_line || name.starts_with("<StartupCode$") || name.starts_with("<PrivateImplementationDetails$")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_no_person_declared_is_compiler_made() {
        let made = [
            "Shop.Cart+<>c__DisplayClass0_0",
            "Shop.Cart+<Load>d__6",
            "Shop.Cart+<<Load>g__Local|0_0>d`1",
            "<>f__AnonymousType0`2",
            "<PrivateImplementationDetails>+__StaticArrayInitTypeSize=20",
            "Shop.Extensions+<G>$BA41",
            "Shop.Cart+_Closure$__1-0",
            "Shop.Cart+total@12-1",
        ];
        let written = ["Shop.Cart+Line", "Shop.<Cart>F290B__Line", "Shop.d__1", "Shop.DisplayClass"];
        assert_eq!(made.iter().find(|name| !is_compiler_made(&Type::named(**name))), None);
        assert_eq!(written.iter().find(|name| is_compiler_made(&Type::named(**name))), None);
    }
}
