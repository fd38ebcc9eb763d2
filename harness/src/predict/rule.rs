//! The rules that place a field, size a type or refuse one. Every answer names those that decided it.

use super::quirk::Quirk;
use super::rules::Rules;
use crate::model::{Engine, View};

macro_rules! rules {
    ($($rule:ident $name:literal $applies:expr, $sentence:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum Rule { $($rule),* }

        impl Rule {
            pub const ALL: &[Self] = &[$(Self::$rule),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$rule => $name),* }
            }

            pub fn sentence(self) -> &'static str {
                match self { $(Self::$rule => $sentence),* }
            }

            /// Whether the rule can decide anything in such a run. A report lists those that could, and never did.
            pub fn applies(self, rules: Rules, view: View) -> bool {
                let applies: fn(Run) -> bool = match self { $(Self::$rule => $applies),* };
                applies(Run { rules, view })
            }
        }
    };
}

#[derive(Clone, Copy)]
struct Run {
    rules: Rules,
    view: View,
}

impl Run {
    fn any(self) -> bool {
        true
    }

    fn managed(self) -> bool {
        self.view == View::Managed
    }

    fn marshalled(self) -> bool {
        self.view == View::Marshalled
    }

    fn coreclr(self) -> bool {
        self.rules.engine == Engine::CoreClr
    }

    fn managed_coreclr(self) -> bool {
        self.managed() && self.coreclr()
    }

    fn has(self, quirk: Quirk) -> bool {
        self.rules.has(quirk)
    }
}

rules! {
    DeclaredAuto "declared-auto" Run::managed,
        "The type has auto layout, as a class does by default, so the runtime chooses the order.";
    DeclaredSequential "declared-sequential" Run::any,
        "The type has sequential layout, as a struct does by default, so its fields keep their order.";
    DeclaredExplicit "declared-explicit" Run::any,
        "The type has explicit layout, so each field says where it goes.";
    ReferencesForceAuto "references-force-auto" Run::managed_coreclr,
        "A sequential type that holds a reference gets auto layout, and its Pack and Size are ignored.";
    UnblittableForcesAuto "unblittable-forces-auto" |run| run.managed_coreclr() && run.has(Quirk::ClassNeedsBlittable),
        "A sequential type that is not blittable gets auto layout, unless it is a struct of primitives and sequential structs.";
    ParentForcesAuto "parent-forces-auto" Run::managed_coreclr,
        "A sequential class gets auto layout when its parent's fields are not in sequential order.";

    NaturalAlignment "natural-alignment" Run::any,
        "A field goes at the next multiple of its own alignment.";
    PackedAlignment "packed-alignment" Run::any,
        "Pack lowers the field's alignment, so it goes at the next multiple of Pack.";
    ExplicitOffset "explicit-offset" Run::any,
        "The field is at its FieldOffset.";
    OffsetAfterParent "offset-after-parent" |run| run.marshalled() || run.has(Quirk::BlittableExplicitAddsParentOnce),
        "A FieldOffset counts from the end of the parent class.";
    OffsetAfterParentTwice "offset-after-parent-twice" Run::managed_coreclr,
        "The parent's size is added to a FieldOffset twice.";
    ReferencesFirst "references-first" Run::managed,
        "Auto layout puts references ahead of the other fields of their size; Mono puts them ahead of all.";
    LargestFirst "largest-first" Run::managed_coreclr,
        "Auto layout places primitives from the largest to the smallest, each size in declaration order.";
    BackFill "back-fill" Run::managed_coreclr,
        "A small field fills the gap between the parent's last byte and the larger fields.";
    StructsLast "structs-last" Run::managed_coreclr,
        "Auto layout places struct fields after all others, in declaration order, and never in a gap.";
    ReadyToRunStart "ready-to-run-start" Run::managed_coreclr,
        "In a ReadyToRun assembly, a class starts on a pointer boundary if its parent's layout depends on another assembly.";

    TailPadding "tail-padding" Run::any,
        "The size is rounded up to the largest alignment among the fields.";
    DeclaredSize "declared-size" Run::any,
        "A declared Size is a floor, and turns off rounding to the alignment.";
    RoundedDeclaredSize "rounded-declared-size" |run| run.has(Quirk::SizeIsRounded),
        "A declared Size is a floor, and the result is still rounded up to the alignment.";
    LastField "last-field" Run::managed_coreclr,
        "The fields end with the last one's last byte, and a derived class goes on from there.";
    EmptyTakesAByte "empty-takes-a-byte" Run::coreclr,
        "A type with no fields takes one byte.";
    PowerOfTwo "power-of-two" Run::managed_coreclr,
        "An auto struct no larger than a pointer is rounded up to a power of two.";
    WholePointers "whole-pointers" Run::managed_coreclr,
        "The size is rounded up to a multiple of the pointer size.";
    InlineArray "inline-array" |run| run.has(Quirk::InlineArrays),
        "An inline array takes its length times the size of a struct with just its one field.";
    VectorWidth "vector-width" Run::managed_coreclr,
        "Vector<T> is as wide as the processor's vectors: 32 bytes with AVX2, and otherwise 16.";
    ObjectSize "object-size" Run::managed,
        "An object is a header of two pointers and then its fields, rounded up to the heap's alignment.";
    MinimumObject "minimum-object" Run::managed_coreclr,
        "No object is smaller than three pointers.";
    ArrayHeader "array-header" Run::managed,
        "An array's elements follow its length and any bounds, one element size apart.";

    NativeAsIs "native-as-is" Run::marshalled,
        "A number or a pointer is marshalled as it is.";
    NativeBool "native-bool" Run::marshalled,
        "A bool is marshalled as 4 bytes, unless MarshalAs makes it 1 or 2.";
    NativeChar "native-char" Run::marshalled,
        "A char is marshalled as 1 byte under CharSet.Ansi and as 2 under Unicode, unless MarshalAs says otherwise.";
    NativePointer "native-pointer" Run::marshalled,
        "A string, a delegate, a handle or a COM object is marshalled as a pointer.";
    NativeByValue "native-by-value" Run::marshalled,
        "ByValArray and ByValTStr put SizeConst marshalled elements in place.";
    NativeEmbedded "native-embedded" Run::marshalled,
        "A struct, or a class with sequential or explicit layout, is embedded in its own marshalled layout.";
    NativeConverted "native-converted" Run::marshalled,
        "A decimal, a DateTime or a variant is converted to its OLE form.";

    AutoParent "auto-parent" Run::coreclr,
        "A sequential or explicit class cannot derive from an auto class.";
    BadPack "bad-pack" Run::any,
        "Pack must be 0, or a power of two up to 128.";
    MissingOffset "missing-offset" |run| !run.has(Quirk::MissingOffsetUnchecked),
        "Every field of an explicit type needs a FieldOffset.";
    GenericExplicit "generic-explicit" Run::managed,
        "A generic type cannot have explicit layout.";
    MisalignedReference "misaligned-reference" Run::any,
        "A reference must be at a multiple of the pointer size.";
    OverlappedReference "overlapped-reference" |run| !run.has(Quirk::PointersUnchecked),
        "A reference can share its bytes only with another of its kind.";
    StrayRef "stray-ref" Run::coreclr,
        "Only an instance field of a ref struct can be a ref field or a ref struct.";
    BadInlineArray "bad-inline-array" |run| run.has(Quirk::InlineArrays),
        "An inline array needs one field, a positive length and no explicit layout; from .NET 10, no Size either.";
    OddAlignment "odd-alignment" |run| run.coreclr() && run.has(Quirk::InlineArrays),
        "An auto inline array of 3, 5, 6 or 7 bytes is aligned to its size, which no sequential or explicit type can hold.";
    TooLarge "too-large" Run::managed,
        "A field must lie within the first 128 MiB, an array element can take 65,535 bytes, and a type can have 65,535 fields with those it inherits. An inline array is limited to 128 MiB, or to 1 MiB on .NET 8 and Mono. From .NET 10 on x86, the T of a Nullable must be below 16 MiB.";
    SizeOverflows "size-overflows" Run::any,
        "A size must fit in 32 bits. It must stay below 2 GiB for a marshalled layout, for a struct from .NET 10, and for any type on Mono.";
    BadArgument "bad-argument" Run::coreclr,
        "A generic argument must meet its constraints, and cannot be a pointer. An array's element cannot be a ref struct.";
    NeedsItself "needs-itself" Run::coreclr,
        "A type does not load if the structs that its fields name, generic arguments included, lead back to it. Up to .NET 9 static fields count too.";
    BadComImport "bad-com-import" |run| run.coreclr() && run.has(Quirk::ComObjectBase),
        "A ComImport class must have LayoutKind.Auto.";
    NoNativeLayout "no-native-layout" Run::marshalled,
        "Only a sequential or explicit type that is not generic has a marshalled layout.";
    Unmarshallable "unmarshallable" Run::marshalled,
        "A field has no marshalled form, or its MarshalAs does not suit its type; from .NET 5, a struct above 65,520 bytes has none.";
}
