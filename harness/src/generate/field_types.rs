//! Random types for fields and generic arguments. Each is one that C# allows where it stands.

use compact_str::format_compact;
use rand::Rng;

use super::random::{Builder, Estimate, Known};
use crate::model::Primitive::{self, *};
use crate::model::{Declaration, Field, Kind, Type};

type Choice = (Type, Estimate);

const INTEGERS: [Primitive; 8] = [SByte, Byte, Short, UShort, Int, UInt, Long, ULong];
const NUMBERS: [Primitive; 16] =
    [SByte, Byte, Byte, Byte, Short, Short, UShort, Int, Int, UInt, Long, ULong, Float, Double, NInt, NUInt];
const DEEPEST_ARGUMENT: u32 = 3;

/// Framework structs: the name, the most bytes that it takes beside its arguments, and whether it holds a reference.
const FRAMEWORK: [(&str, u32, bool); 20] = [
    ("System.Decimal", 16, false),
    ("System.Decimal", 16, false),
    ("System.DateTime", 8, false),
    ("System.DateTime", 8, false),
    ("System.DateTimeOffset", 16, false),
    ("System.Guid", 16, false),
    ("System.TimeSpan", 8, false),
    ("System.Half", 2, false),
    ("System.Int128", 32, false),
    ("System.UInt128", 32, false),
    ("System.Numerics.Vector3", 16, false),
    ("System.Nullable`1", 8, false),
    ("System.Nullable`1", 8, false),
    ("System.ValueTuple`1", 0, false),
    ("System.ValueTuple`2", 0, false),
    ("System.ValueTuple`2", 0, false),
    ("System.ValueTuple`3", 0, false),
    ("System.ValueTuple`5", 0, false),
    ("System.Collections.Generic.KeyValuePair`2", 0, false),
    ("System.Memory`1", 16, true),
];
const VECTORS: [(&str, u32); 5] = [
    ("System.Runtime.Intrinsics.Vector64`1", 8),
    ("System.Runtime.Intrinsics.Vector128`1", 16),
    ("System.Runtime.Intrinsics.Vector256`1", 32),
    ("System.Runtime.Intrinsics.Vector512`1", 64),
    ("System.Numerics.Vector`1", 64),
];

fn plain(ty: impl Into<Type>, bytes: u32) -> Choice {
    (ty.into(), Estimate { bytes, ..Estimate::default() })
}

fn traced(ty: Type, bytes: u32, byref_like: bool) -> Choice {
    (ty, Estimate { bytes, traced: true, byref_like })
}

impl Builder<'_> {
    pub fn field_type(&mut self, owner: &Declaration) -> Choice {
        let features = &self.features;
        let in_ref_struct = u32::from(owner.kind == Kind::RefStruct);
        let weights = [
            features.pointers,
            features.buffers * u32::from(owner.kind.is_struct()),
            features.ref_fields * in_ref_struct,
            50 * in_ref_struct,
            self.argument_weights(owner, 0).iter().sum(),
        ];
        match self.weighted(&weights) {
            0 => plain(self.pointer(owner), 8),
            1 => {
                let (element, length) = (
                    self.pick(&[Bool, Char, Byte, Byte, Short, Int, Float, Long, Double]),
                    self.random.gen_range(1..=9),
                );
                plain(Type::FixedBuffer(element, length), element.size(8) * length)
            }
            2 => traced(Type::ByRef(self.argument(owner, 1).0.into()), 8, true),
            3 => self.ref_struct(owner),
            _ => self.argument(owner, 0),
        }
    }

    fn weighted(&mut self, weights: &[u32]) -> usize {
        let mut drawn = self.random.gen_range(0..weights.iter().sum());
        weights.iter().position(|&weight| drawn.checked_sub(weight).map(|rest| drawn = rest).is_none()).unwrap_or(0)
    }

    fn argument_weights(&self, owner: &Declaration, depth: u32) -> [u32; 8] {
        let (features, may_nest) = (&self.features, u32::from(depth < DEEPEST_ARGUMENT));
        [
            100,
            features.unblittable,
            features.references,
            features.enums,
            features.nested * may_nest * u32::from(!self.structs.is_empty()),
            features.framework * may_nest,
            features.vectors,
            150 * u32::from(!owner.parameters.is_empty()),
        ]
    }

    /// A type that can be a generic argument, as well as a field's.
    fn argument(&mut self, owner: &Declaration, depth: u32) -> Choice {
        match self.weighted(&self.argument_weights(owner, depth)) {
            0 => self.number(),
            1 => plain(self.pick(&[Bool, Char]), 2),
            2 => traced(self.reference(owner, depth), 8, false),
            3 => self.enumeration(owner),
            4 => self.earlier(|builder| &builder.structs, owner, depth),
            5 => self.framework(owner, depth),
            6 => match self.pick(&VECTORS) {
                (name, bytes) if self.offer.has(name) => {
                    plain(Type::Named(name.into(), vec![self.pick(&[Byte, Int, Float, Double]).into()]), 2 * bytes)
                }
                _ => self.number(),
            },
            _ => plain(Type::Parameter(self.index(owner.parameters.len()) as u16), 8),
        }
    }

    fn number(&mut self) -> Choice {
        let number = self.pick(&NUMBERS);
        plain(number, number.size(8))
    }

    fn enumeration(&mut self, owner: &Declaration) -> Choice {
        let underlying = self.pick(&INTEGERS);
        // The owner's name keeps the enum's apart from those of other groups.
        let name =
            format_compact!("E{}{underlying:?}", &owner.name[1..owner.name.find('`').unwrap_or(owner.name.len())]);
        if !self.declarations.iter().rev().any(|declaration| declaration.name == name) {
            let fields = vec![Field::new("value__", underlying)];
            self.declarations.push(Declaration { fields, ..Declaration::new(name.clone(), Kind::Enum) });
        }
        plain(Type::named(name), underlying.size(8))
    }

    fn pointer(&mut self, owner: &Declaration) -> Type {
        match self.index(6) {
            0 => Type::Pointer(Type::Void.into()),
            1 if owner.kind.is_struct() => Type::Pointer(owner.open_type().into()),
            2 if self.offer.function_pointers => Type::FunctionPointer(vec![Type::Void]),
            3 if self.offer.function_pointers => Type::FunctionPointer(vec![self.number().0, self.number().0]),
            _ => Type::Pointer(self.number().0.into()),
        }
    }

    fn reference(&mut self, owner: &Declaration, depth: u32) -> Type {
        let may_nest = depth < DEEPEST_ARGUMENT;
        match self.index(24) {
            0..5 if may_nest => {
                Type::Array(self.argument(owner, depth + 1).0.into(), self.pick(&[1, 1, 1, 1, 1, 1, 2, 3]))
            }
            5..9 if may_nest && !self.classes.is_empty() => self.earlier(|builder| &builder.classes, owner, depth).0,
            9 if depth == 0 && owner.kind == Kind::Class => owner.open_type(),
            10 if may_nest => {
                Type::Named("System.Collections.Generic.List`1".into(), vec![self.argument(owner, depth + 1).0])
            }
            11..14 => Type::named(self.pick(&[
                "System.Action",
                "System.Action",
                "System.IDisposable",
                "System.Runtime.InteropServices.SafeHandle",
            ])),
            14..17 => Type::Object,
            _ => Type::String,
        }
    }

    fn ref_struct(&mut self, owner: &Declaration) -> Choice {
        if !self.ref_structs.is_empty() && self.chance(60) {
            return self.earlier(|builder| &builder.ref_structs, owner, 0);
        }
        let span = self.pick(&["System.Span`1", "System.ReadOnlySpan`1"]);
        traced(Type::Named(span.into(), vec![self.argument(owner, 1).0]), 24, true)
    }

    fn earlier(&mut self, pool: fn(&Self) -> &Vec<Known>, owner: &Declaration, depth: u32) -> Choice {
        let chosen = self.index(pool(self).len());
        let Known { position, estimate, .. } = pool(self)[chosen];
        self.instantiate(position, estimate, owner, depth)
    }

    pub fn instantiate(&mut self, position: usize, mut estimate: Estimate, owner: &Declaration, depth: u32) -> Choice {
        let Declaration { name, parameters, fields, inline_array, .. } = &self.declarations[position];
        let (name, arity, uses) =
            (name.clone(), parameters.len(), fields.len() as u32 * inline_array.map_or(1, i32::unsigned_abs));
        let arguments = (0..arity).map(|_| {
            let (argument, own) = self.argument(owner, depth + 1);
            estimate.bytes += own.bytes.saturating_sub(8) * uses;
            estimate.traced |= own.traced;
            argument
        });
        (Type::Named(name, arguments.collect()), estimate)
    }

    fn framework(&mut self, owner: &Declaration, depth: u32) -> Choice {
        let (name, bytes, traced) = self.pick(&FRAMEWORK);
        if !self.offer.has(name) {
            return self.number();
        }
        let mut estimate = Estimate { bytes, traced, byref_like: false };
        let arity = name.split_once('`').map_or(0, |(_, arity)| arity.parse().unwrap_or(0));
        let arguments = (0..arity).map(|_| {
            let (argument, own) = match self.argument(owner, depth + 1) {
                (ty, _) if name == "System.Nullable`1" && !self.may_be_nullable(&ty) => self.number(),
                choice => choice,
            };
            estimate.bytes += own.bytes.next_multiple_of(8);
            estimate.traced |= own.traced;
            argument
        });
        (Type::Named(name.into(), arguments.collect()), estimate)
    }

    fn may_be_nullable(&self, ty: &Type) -> bool {
        let Type::Named(name, _) = ty else { return matches!(ty, Type::Primitive(_)) };
        let framework_struct =
            FRAMEWORK.iter().map(|entry| entry.0).chain(VECTORS.map(|entry| entry.0)).any(|known| known == name);
        let own_struct =
            self.declarations.iter().any(|declaration| declaration.name == *name && declaration.kind.is_value_type());
        (framework_struct || own_struct) && name != "System.Nullable`1"
    }
}
