//! Finds generics that expand for ever, as `class A<T> : B<A<A<T>>>` does. ECMA-335 II.9.2 has the method.

use crate::model::{Declaration, Name, Type, walk};

/// A generic parameter, by its type's name and its position.
type Parameter<'a> = (&'a Name, usize);

/// One parameter is given for another, or within the argument for it.
struct Flow<'a> {
    from: Parameter<'a>,
    to: Parameter<'a>,
    grows: bool,
}

pub fn is_endless(declarations: &[Declaration]) -> bool {
    let flows: Vec<Flow<'_>> = declarations.iter().flat_map(flows_from).collect();
    flows.iter().filter(|flow| flow.grows).any(|growing| {
        let mut reached = walk::depth_first([growing.to], |parameter, next| {
            next.extend(flows.iter().filter(|flow| flow.from == *parameter).map(|flow| flow.to));
        });
        reached.any(|parameter| parameter == growing.from)
    })
}

fn flows_from(declaration: &Declaration) -> Vec<Flow<'_>> {
    let mut flows = Vec::new();
    for ty in declaration.types().chain(&declaration.interfaces).chain(declaration.bounds.iter().map(|it| &it.ty)) {
        ty.walk(&mut |part| {
            let Type::Named(name, arguments) = part else { return };
            for (position, argument) in arguments.iter().enumerate() {
                argument.walk(&mut |within| {
                    if let Type::Parameter(own) = *within {
                        let from = (&declaration.name, own.into());
                        flows.push(Flow { from, to: (name, position), grows: within != argument });
                    }
                });
            }
        });
    }
    flows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Corpus;

    #[test]
    fn only_a_parameter_that_comes_back_larger_expands() {
        let is_endless_below = |base: &str| {
            let text = format!(r#"{{"name":"A`1","kind":"class","parameters":["T"],"base":"{base}"}}"#);
            is_endless(text.parse::<Corpus>().unwrap().declarations())
        };
        assert!(is_endless_below("B`1[A`1[A`1[!0]]]"));
        assert!(!is_endless_below("B`1[A`1[!0]]"));
    }
}
