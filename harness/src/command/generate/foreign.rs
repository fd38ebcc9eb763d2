//! Rewrites random types as another compiler, an obfuscator or a weaver might.

use super::builder::Builder;
use crate::model::Oddity::{self, *};
use crate::model::{Declaration, Kind, LayoutKind, Primitive, Type};

const ODDITIES: [Oddity; 14] = [
    RequiredModifiers,
    OptionalModifiers,
    SameFieldNames,
    CompilerControlledFields,
    ThreadStaticInstanceFields,
    StaticOffsets,
    RvaStatics,
    OtherSealing,
    NativeCppClass,
    CustomStringFormat,
    DirectInterfacesOnly,
    GlobalField,
    GlobalMethod,
    TypeInModule,
];

impl Builder<'_> {
    pub fn make_foreign(&mut self, declaration: &mut Declaration) {
        if declaration.kind == Kind::Enum {
            return self.make_foreign_enum(declaration);
        }
        while self.chance(35) {
            let oddity = self.pick(&ODDITIES);
            let times = if oddity == TypeInModule { 1 + self.index(3) } else { 1 };
            declaration.oddities.extend(std::iter::repeat_n(oddity, times));
        }
        match self.index(25) {
            0 if declaration.layout_kind() != LayoutKind::Explicit => {
                declaration.fields.iter_mut().for_each(|field| field.offset = Some(self.pick(&[0, 1, 8, 16])));
            }
            1 => declaration.pack = self.pick(&[3, 6, 256, 1024]),
            2 if declaration.kind == Kind::Class => declaration.inline_array = Some(self.pick(&[1, 2, 3])),
            3 if declaration.kind == Kind::Class => {
                declaration.fields.iter_mut().take(1).for_each(|it| it.ty = Type::FixedBuffer(Primitive::Short, 3));
            }
            _ => {}
        }
    }

    /// F# has enums of `char`, and C++/CLI of `bool`.
    fn make_foreign_enum(&mut self, declaration: &mut Declaration) {
        use Primitive::*;
        match self.index(8) {
            0..5 => declaration.fields[0].ty = self.pick(&[Char, Char, Bool, Bool, NInt, NUInt, Float, Double]).into(),
            5 => declaration.layout = Some(LayoutKind::Sequential),
            _ => {}
        }
    }
}
