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
        self.rules.engine.runs_on_coreclr()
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
        "The type is LayoutKind.Auto, as a class is by default, so the runtime chooses the order of its fields.";
    DeclaredSequential "declared-sequential" Run::any,
        "The type is LayoutKind.Sequential, as a struct is by default, so its fields keep their order.";
    DeclaredExplicit "declared-explicit" Run::any,
        "The type is LayoutKind.Explicit, so each field has a FieldOffset.";
    DeclaredCStruct "declared-c-struct" |run| run.has(Quirk::ExtendedLayout),
        "The type is ExtendedLayoutKind.CStruct, so it is laid out as a C struct, and is always passed as it lies in memory.";
    DeclaredCUnion "declared-c-union" |run| run.has(Quirk::ExtendedLayout),
        "The type is ExtendedLayoutKind.CUnion, so all of its fields are at 0, and it is always passed as it lies in memory.";
    ReferencesForceAuto "references-force-auto" Run::managed_coreclr,
        "A LayoutKind.Sequential type that holds a reference is laid out as if it were LayoutKind.Auto, and its Pack and Size are ignored.";
    UnblittableForcesAuto "unblittable-forces-auto" |run| run.managed_coreclr() && run.has(Quirk::ClassNeedsBlittable),
        "Up to .NET 6, a LayoutKind.Sequential type that is not blittable is laid out as if it were LayoutKind.Auto. The exception is a struct with no LayoutKind.Auto struct, LayoutKind.Explicit struct or function pointer anywhere within it.";
    ParentForcesAuto "parent-forces-auto" Run::managed_coreclr,
        "A LayoutKind.Sequential class is laid out as if it were LayoutKind.Auto if its base class is LayoutKind.Explicit, or had its own fields reordered.";

    NaturalAlignment "natural-alignment" Run::any,
        "A field goes at the next multiple of its own alignment.";
    PackedAlignment "packed-alignment" Run::any,
        "Pack is lower than the field's own alignment, so the field goes at the next multiple of Pack.";
    ExplicitOffset "explicit-offset" Run::any,
        "The field is at its FieldOffset.";
    OffsetAfterParent "offset-after-parent" |run| (run.marshalled() && run.coreclr()) || run.has(Quirk::BlittableExplicitAddsParentOnce),
        "A FieldOffset counts from the end of the base class.";
    OffsetAfterParentTwice "offset-after-parent-twice" Run::managed_coreclr,
        "The size of the base class is added to a FieldOffset twice.";
    ReferencesFirst "references-first" Run::managed,
        "Automatic layout puts references before the other fields of their size. Mono puts them before all other fields.";
    LargestFirst "largest-first" Run::managed_coreclr,
        "Automatic layout places primitives from the largest to the smallest. Those of one size keep their order.";
    BackFill "back-fill" Run::managed_coreclr,
        "Automatic layout first puts small fields into the gap between the end of the base class and the class's larger fields.";
    MixedUpFiller "mixed-up-filler" |run| run.managed_coreclr() && run.has(Quirk::StructTakenForFiller),
        "From .NET 10, a 1-byte struct that is declared after a 2-byte field takes the next one's place in the gap after the base class. The last 2-byte field then lands on whatever follows the others, or at 0.";
    StructsLast "structs-last" Run::managed_coreclr,
        "Automatic layout places struct fields after all others, in declaration order, and never in a gap.";
    ReadyToRunStart "ready-to-run-start" Run::managed_coreclr,
        "In a ReadyToRun assembly, a class's own fields start at a multiple of the pointer size if the layout of its base class depends on another assembly, which is not in the same composite image.";

    TailPadding "tail-padding" Run::any,
        "The size is rounded up to the largest alignment among the fields.";
    DeclaredSize "declared-size" Run::any,
        "A declared Size is a minimum, and the size is then not rounded up to the alignment.";
    RoundedDeclaredSize "rounded-declared-size" |run| run.has(Quirk::SizeIsRounded),
        "A declared Size is a minimum, and the size is still rounded up to the alignment.";
    LastField "last-field" Run::managed_coreclr,
        "No padding follows the last field, so a derived class can go on right after it.";
    EmptyTakesAByte "empty-takes-a-byte" Run::coreclr,
        "A type with no fields takes one byte.";
    PowerOfTwo "power-of-two" Run::managed_coreclr,
        "A struct with automatic layout that is no larger than a pointer is rounded up to a power of two.";
    WholePointers "whole-pointers" Run::managed_coreclr,
        "The size is rounded up to a multiple of the pointer size.";
    InlineArray "inline-array" |run| run.has(Quirk::InlineArrays) && (run.managed() || run.coreclr()),
        "The size of an inline array is its length times the size that it would have with one element.";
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
        "A char is marshalled as 1 byte under CharSet.Ansi and as 2 under CharSet.Unicode, unless MarshalAs says otherwise.";
    NativePointer "native-pointer" Run::marshalled,
        "A string, a delegate, a handle or a COM object is marshalled as a pointer.";
    NativeByValue "native-by-value" Run::marshalled,
        "UnmanagedType.ByValArray and ByValTStr put SizeConst elements within the type itself.";
    NativeEmbedded "native-embedded" Run::marshalled,
        "A struct, or a class that is LayoutKind.Sequential or Explicit, is put within the type itself, in its own marshalled layout.";
    NativeConverted "native-converted" Run::marshalled,
        "A decimal, a DateTime or an object is converted to the OLE type DECIMAL, DATE or VARIANT.";
    MarshallingDisabled "marshalling-disabled" |run| run.marshalled() && !run.has(Quirk::MarshallingAlwaysOn),
        "In an assembly with DisableRuntimeMarshalling a struct crosses as it lies in memory, whatever its MarshalAs and CharSet say.";

    AutoParent "auto-parent" Run::coreclr,
        "A LayoutKind.Sequential or Explicit class cannot derive from a LayoutKind.Auto class.";
    MixedFamily "mixed-family" |run| run.rules.engine == Engine::NativeAot && run.has(Quirk::OneLayoutKindPerFamily),
        "In .NET 8, the ahead-of-time compilers refuse a LayoutKind.Sequential class below a LayoutKind.Explicit one, and the other way round.";
    BelowArrayOfItself "below-array-of-itself" |run| run.rules.engine == Engine::NativeAot && run.has(Quirk::ArrayOfItselfRefused),
        "From .NET 9, the ahead-of-time compilers refuse a generic type whose base class or interfaces name an array of that type over its own parameters.";
    BadPack "bad-pack" Run::any,
        "Pack must be 0, or a power of two up to 128. Mono only checks that it is below 256.";
    MissingOffset "missing-offset" |run| !run.has(Quirk::MissingOffsetUnchecked),
        "Every field of a LayoutKind.Explicit type needs a FieldOffset.";
    GenericExplicit "generic-explicit" Run::managed,
        "A generic type cannot be LayoutKind.Explicit.";
    MisalignedReference "misaligned-reference" Run::any,
        "A reference must be at a multiple of the pointer size.";
    OverlappedReference "overlapped-reference" |run| !run.has(Quirk::PointersUnchecked),
        "An object reference can overlap only another object reference, and a ref field only another ref field.";
    StrayRef "stray-ref" Run::coreclr,
        "A ref field, or a field whose type is a ref struct, must be an instance field of a ref struct.";
    BadInlineArray "bad-inline-array" |run| run.has(Quirk::InlineArrays),
        "An inline array needs exactly one field and a positive length, and cannot be LayoutKind.Explicit. From .NET 10 it cannot have a Size.";
    BadExtendedLayout "bad-extended-layout" |run| run.has(Quirk::ExtendedLayout),
        "A type with ExtendedLayout must be a struct with a field, and cannot be a ref struct or an inline array. It can hold no reference and no LayoutKind.Auto struct.";
    NoExtendedLayout "no-extended-layout" |_| false,
        "Before .NET 11, a type with ExtendedLayout does not load.";
    OddAlignment "odd-alignment" |run| run.coreclr() && run.has(Quirk::InlineArrays),
        "A LayoutKind.Auto inline array of 3, 5, 6 or 7 bytes has an alignment equal to its size. A LayoutKind.Sequential or Explicit type cannot hold it, since that is no power of two.";
    TooLarge "too-large" Run::managed,
        "The type is beyond a limit. On CoreCLR that is 128 MiB for an offset, an inline array or a type with automatic layout; 65,535 bytes for an array element; and 65,535 fields, inherited ones included. On Mono it is 1 MiB for an inline array. Some releases have lower limits, which are quirks.";
    SizeOverflows "size-overflows" Run::any,
        "A size must fit in 32 bits. It must be below 2 GiB for a marshalled layout, for a struct from .NET 10, and for any type on Mono.";
    BadArgument "bad-argument" Run::coreclr,
        "A generic argument must meet its constraints, and cannot be a pointer. An array's element cannot be a ref struct.";
    NeedsItself "needs-itself" Run::coreclr,
        "A struct does not load if its struct fields lead back to it, even if only through their generic arguments. Up to .NET 9, its static fields count too.";
    BadComImport "bad-com-import" |run| run.coreclr() && run.has(Quirk::ComObjectBase),
        "A ComImport class must be LayoutKind.Auto.";
    NoNativeLayout "no-native-layout" Run::marshalled,
        "A type has a marshalled layout only if it is LayoutKind.Sequential or Explicit.";
    NoGenericSize "no-generic-size" Run::marshalled,
        "Marshal.SizeOf refuses any generic type.";
    GenericParameter "generic-parameter" Run::marshalled,
        "A P/Invoke takes a generic type only if it is a blittable struct, and not a Nullable<T>, a span or a vector.";
    TooLargeToPass "too-large-to-pass" |run| run.marshalled() && run.coreclr(),
        "Runtime marshalling takes no struct of more than 65,520 bytes, even by ref. A pointer to one will do.";
    NeedsMarshalling "needs-marshalling" |run| run.marshalled() && !run.has(Quirk::MarshallingAlwaysOn),
        "In an assembly with DisableRuntimeMarshalling a P/Invoke takes only structs, and none that has a reference, a LayoutKind.Auto struct, an Int128 or a Decimal32, 64 or 128 in it, or under NativeAOT a ref field.";
    RefStructNotConverted "ref-struct-not-converted" |run| run.marshalled() && run.has(Quirk::RefStructsNotConverted),
        "From .NET 11, a P/Invoke takes a ref struct only if it is blittable.";
    InconvertibleElement "inconvertible-element"
        |run| run.marshalled() && (run.has(Quirk::InterfaceArraysNeedCom) || run.has(Quirk::AnsiSafeArraysRefused)),
        "From .NET 11, a P/Invoke converts no ANSI char in a SAFEARRAY, and an array of IUnknown pointers only where there is COM. .NET Core 3.1 converts no array of void pointers back.";
    HandleInElement "handle-in-element" |run| run.marshalled() && run.coreclr(),
        "A P/Invoke converts no SafeHandle within the elements of an array.";
    HandleInEmbedded "handle-in-embedded" |run| run.marshalled() && run.coreclr(),
        "A P/Invoke converts no SafeHandle or CriticalHandle back within an embedded object or array.";
    HoldsVector "holds-vector" |run| run.marshalled() && run.rules.engine == Engine::NativeAot,
        "Under NativeAOT, a P/Invoke that marshals takes no struct that has a Vector<T> in it.";
    FarReference "far-reference" |run| run.marshalled() && run.rules.engine == Engine::NativeAot,
        "Under NativeAOT, a method does not compile if it passes a struct by value that has a reference 65,536 bytes or more from its start.";
    NoOffsetInInlineArray "no-offset-in-inline-array" |run| run.marshalled() && run.rules.engine == Engine::NativeAot,
        "Under NativeAOT, Marshal.OffsetOf does not find the field of an inline array, although Marshal.SizeOf works.";
    Unmarshallable "unmarshallable" Run::marshalled,
        "A field has no marshalled form, or its MarshalAs does not suit its type. From .NET 5, a struct of more than 65,520 bytes has no marshalled form as a field.";
}
