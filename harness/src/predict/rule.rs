//! The rules that place a field, size a type or refuse one. Every answer names those that decided it.

#[cfg(feature = "cli")]
use super::{Quirk, Rules};

macro_rules! rules {
    ($($rule:ident $name:literal $applies:expr, $sentence:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum Rule { $($rule),* }

        impl Rule {
            #[cfg(feature = "cli")]
            pub const ALL: &[Self] = &[$(Self::$rule),*];

            #[cfg(feature = "cli")]
            pub fn name(self) -> &'static str {
                match self { $(Self::$rule => $name),* }
            }

            pub fn sentence(self) -> &'static str {
                match self { $(Self::$rule => $sentence),* }
            }

            /// Whether the rule can decide a layout under these rules, in memory or marshalled.
            #[cfg(feature = "cli")]
            pub fn applies(self, rules: Rules, marshalled: bool) -> bool {
                let facts = Facts { any: true, managed: !marshalled, marshalled, coreclr: !rules.has(Quirk::Mono), rules };
                let applies: fn(&Facts) -> bool = match self { $(Self::$rule => $applies),* };
                applies(&facts)
            }
        }
    };
}

#[cfg(feature = "cli")]
struct Facts {
    any: bool,
    managed: bool,
    marshalled: bool,
    coreclr: bool,
    rules: Rules,
}

#[cfg(feature = "cli")]
impl Facts {
    fn auto(&self) -> bool {
        self.managed && self.coreclr
    }

    fn has(&self, quirk: Quirk) -> bool {
        self.rules.has(quirk)
    }
}

rules! {
    DeclaredAuto "declared-auto" |on| on.managed,
        "The type has auto layout, as a class does by default, so the runtime chooses the order.";
    DeclaredSequential "declared-sequential" |on| on.any,
        "The type has sequential layout, as a struct does by default, so its fields keep their order.";
    DeclaredExplicit "declared-explicit" |on| on.any,
        "The type has explicit layout, so each field says where it goes.";
    ReferencesForceAuto "references-force-auto" Facts::auto,
        "A sequential type that holds a reference gets auto layout, and its Pack and Size are ignored.";
    UnblittableForcesAuto "unblittable-forces-auto" |on| on.auto() && on.has(Quirk::ClassNeedsBlittable),
        "A sequential type that is not blittable gets auto layout, unless it is a struct of primitives and sequential structs.";
    ParentForcesAuto "parent-forces-auto" Facts::auto,
        "A sequential class gets auto layout when its parent's fields are not in sequential order.";

    NaturalAlignment "natural-alignment" |on| on.any,
        "A field goes at the next multiple of its own alignment.";
    PackedAlignment "packed-alignment" |on| on.any,
        "Pack lowers the field's alignment, so it goes at the next multiple of Pack.";
    ExplicitOffset "explicit-offset" |on| on.any,
        "The field is at its FieldOffset.";
    OffsetAfterParent "offset-after-parent" |on| on.marshalled || on.has(Quirk::BlittableExplicitAddsParentOnce),
        "A FieldOffset counts from the end of the parent class.";
    OffsetAfterParentTwice "offset-after-parent-twice" Facts::auto,
        "The parent's size is added to a FieldOffset twice.";
    ReferencesFirst "references-first" |on| on.managed,
        "Auto layout puts references ahead of the other fields of their size; Mono puts them ahead of all.";
    LargestFirst "largest-first" Facts::auto,
        "Auto layout places primitives from the largest to the smallest, each size in declaration order.";
    BackFill "back-fill" Facts::auto,
        "A small field fills the gap between the parent's last byte and the larger fields.";
    StructsLast "structs-last" Facts::auto,
        "Auto layout places struct fields after all others, in declaration order, and never in a gap.";
    ReadyToRunStart "ready-to-run-start" Facts::auto,
        "In a ReadyToRun assembly, a class starts on a pointer boundary if its parent's layout depends on another assembly.";

    TailPadding "tail-padding" |on| on.any,
        "The size is rounded up to the largest alignment among the fields.";
    DeclaredSize "declared-size" |on| on.any,
        "A declared Size is a floor, and turns off rounding to the alignment.";
    RoundedDeclaredSize "rounded-declared-size" |on| on.has(Quirk::SizeIsRounded),
        "A declared Size is a floor, and the result is still rounded up to the alignment.";
    LastField "last-field" Facts::auto,
        "The fields end with the last one's last byte, and a derived class goes on from there.";
    EmptyTakesAByte "empty-takes-a-byte" |on| on.coreclr,
        "A type with no fields takes one byte.";
    PowerOfTwo "power-of-two" Facts::auto,
        "An auto struct no larger than a pointer is rounded up to a power of two.";
    WholePointers "whole-pointers" Facts::auto,
        "The size is rounded up to a multiple of the pointer size.";
    InlineArray "inline-array" |on| on.has(Quirk::InlineArrays),
        "An inline array takes its length times the size of a struct with just its one field.";
    VectorWidth "vector-width" Facts::auto,
        "Vector<T> is as wide as the processor's vectors: 32 bytes with AVX2, and otherwise 16.";
    ObjectSize "object-size" |on| on.managed,
        "An object is a header of two pointers and then its fields, rounded up to the heap's alignment.";
    MinimumObject "minimum-object" Facts::auto,
        "No object is smaller than three pointers.";
    ArrayHeader "array-header" |on| on.managed,
        "An array's elements follow its length and any bounds, one element size apart.";

    NativeAsIs "native-as-is" |on| on.marshalled,
        "A number or a pointer is marshalled as it is.";
    NativeBool "native-bool" |on| on.marshalled,
        "A bool is marshalled as 4 bytes, unless MarshalAs makes it 1 or 2.";
    NativeChar "native-char" |on| on.marshalled,
        "A char is marshalled as 1 byte under CharSet.Ansi and as 2 under Unicode, unless MarshalAs says otherwise.";
    NativePointer "native-pointer" |on| on.marshalled,
        "A string, a delegate, a handle or a COM object is marshalled as a pointer.";
    NativeByValue "native-by-value" |on| on.marshalled,
        "ByValArray and ByValTStr put SizeConst marshalled elements in place.";
    NativeEmbedded "native-embedded" |on| on.marshalled,
        "A struct, or a class with sequential or explicit layout, is embedded in its own marshalled layout.";
    NativeConverted "native-converted" |on| on.marshalled,
        "A decimal, a DateTime or a variant is converted to its OLE form.";

    AutoParent "auto-parent" |on| on.coreclr,
        "A sequential or explicit class cannot derive from an auto class.";
    BadPack "bad-pack" |on| on.any,
        "Pack must be 0, or a power of two up to 128.";
    MissingOffset "missing-offset" |on| !on.has(Quirk::MissingOffsetUnchecked),
        "Every field of an explicit type needs a FieldOffset.";
    GenericExplicit "generic-explicit" |on| on.managed,
        "A generic type cannot have explicit layout.";
    MisalignedReference "misaligned-reference" |on| on.any,
        "A reference must be at a multiple of the pointer size.";
    OverlappedReference "overlapped-reference" |on| !on.has(Quirk::PointersUnchecked),
        "A reference can share its bytes only with another of its kind.";
    StrayRef "stray-ref" |on| on.coreclr,
        "Only an instance field of a ref struct can be a ref field or a ref struct.";
    BadInlineArray "bad-inline-array" |on| on.has(Quirk::InlineArrays),
        "An inline array needs one field, a positive length and no explicit layout; from .NET 10, no Size either.";
    OddAlignment "odd-alignment" |on| on.coreclr && on.has(Quirk::InlineArrays),
        "An auto inline array of 3, 5, 6 or 7 bytes is aligned to its size, which no sequential or explicit type can hold.";
    TooLarge "too-large" |on| on.managed,
        "A field must lie within the first 128 MiB, an array element can take 65,535 bytes, and a type can have 65,535 fields with those it inherits. An inline array is limited to 128 MiB, or to 1 MiB on .NET 8 and Mono. From .NET 10 on x86, the T of a Nullable must be below 16 MiB.";
    SizeOverflows "size-overflows" |on| on.any,
        "A size must fit in 32 bits. It must stay below 2 GiB for a marshalled layout, for a struct from .NET 10, and for any type on Mono.";
    BadArgument "bad-argument" |on| on.coreclr,
        "A generic argument must meet its constraints, and cannot be a pointer. An array's element cannot be a ref struct.";
    NeedsItself "needs-itself" |on| on.coreclr,
        "A type does not load if the structs that its fields name, generic arguments included, lead back to it. Up to .NET 9 static fields count too.";
    BadComImport "bad-com-import" |on| on.coreclr && on.has(Quirk::ComObjectBase),
        "A ComImport class must have LayoutKind.Auto.";
    NoNativeLayout "no-native-layout" |on| on.marshalled,
        "Only a sequential or explicit type that is not generic has a marshalled layout.";
    Unmarshallable "unmarshallable" |on| on.marshalled,
        "A field has no marshalled form, or its MarshalAs does not suit its type; from .NET 5, a struct above 65,520 bytes has none.";
}
