//! The table of quirks: the ways in which one engine differs between releases and platforms. The algorithms ask
//! whether a runtime has a quirk, and never compare version numbers.

use crate::model::Engine::{CoreClr, Mono, NativeAot, ReadyToRun};
use crate::model::{Arch, Os, Patched};

macro_rules! quirks {
    ($(
        $quirk:ident $name:literal, $effect:ident, $(issue $issue:literal,)?
        applies $applies:expr,
        of $subject:literal, there $there:literal, elsewhere $elsewhere:literal;
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum Quirk { $($quirk),* }

        impl Quirk {
            /// A difference is reported under the first quirk that explains it. So the quirks that decide how a type is
            /// laid out come before those that only change a detail.
            pub const ALL: &[Self] = &[$(Self::$quirk),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$quirk => $name),* }
            }

            pub fn description(self) -> Description {
                match self {
                    $(Self::$quirk => Description {
                        effect: Effect::$effect,
                        subject: $subject,
                        there: $there,
                        elsewhere: $elsewhere,
                        issue: None$(.or(Some($issue)))?,
                    }),*
                }
            }

            pub fn applies_to(self, runtime: Patched) -> bool {
                let applies: fn(Patched) -> bool = match self { $(Self::$quirk => $applies),* };
                applies(runtime)
            }
        }
    };
}

quirks! {
    FourBytePointers "four-byte-pointers", Moves,
        applies |on| on.pointer_size() == 4,
        of "a class, an array, or a struct that depends on the pointer size",
        there "has 4-byte pointers and references",
        elsewhere "has 8-byte pointers and references";
    StructNamesItself "struct-names-itself", Accepts, issue 62221,
        applies |on| on.has_release(8..),
        of "a struct that is a generic argument of one of its own struct fields, as Tree is with a field ImmutableArray<Tree>",
        there "loads it, unless that generic struct holds it by value",
        elsewhere "throws a TypeLoadException";
    SmallHolderRefused "small-holder-refused", Refuses,
        applies |on| on.is_system_v_x64() && on.is(CoreClr, 11..),
        of "a struct that names itself in a generic argument, if that field's type names a struct of up to 16 bytes that holds it",
        there "looks into the small struct to choose registers, comes to the type that it is still loading, and throws a TypeLoadException",
        elsewhere "does not refuse it for that";
    StaticsLoadFirst "statics-load-first", Refuses, issue 104519,
        applies |on| on.is(CoreClr, ..=9),
        of "a struct with a static field of another struct type that leads back to it, as Slot has with a static Slot?",
        there "throws a TypeLoadException",
        elsewhere "loads it";
    RefStructArguments "ref-struct-arguments", Accepts,
        applies |on| on.is(CoreClr, 7..) || on.is(Mono, 9..) || on.is_precompiled(..),
        of "a generic type whose argument is a ref struct, where the parameter allows that",
        there "loads it",
        elsewhere "throws a TypeLoadException";
    ExtendedLayout "extended-layout", Accepts, issue 116082,
        applies |on| on.has_release(11..),
        of "a struct with the ExtendedLayout attribute",
        there "lays it out as a C struct or a C union",
        elsewhere "throws a TypeLoadException";
    ComObjectBase "com-object-base", Moves,
        applies |on| on.os == Os::Windows || on.is_standalone(),
        of "a ComImport class, or one that derives from it",
        there "gives it the base class __ComObject, whose fields come first",
        elsewhere "treats it as any other class";
    AutoFieldReorders "auto-field-reorders", Moves, issue 80077,
        applies |on| on.is(CoreClr, ..=6),
        of "a LayoutKind.Sequential struct that holds a LayoutKind.Auto struct",
        there "reorders its fields, as for LayoutKind.Auto",
        elsewhere "keeps its fields in declaration order";
    ExplicitFieldReorders "explicit-field-reorders", Moves, issue 44579,
        applies |on| on.is(CoreClr, ..=6),
        of "a non-blittable LayoutKind.Sequential struct that holds a LayoutKind.Explicit struct",
        there "reorders its fields, as for LayoutKind.Auto",
        elsewhere "keeps its fields in declaration order";
    FunctionPointerReorders "function-pointer-reorders", Moves,
        applies |on| on.is(CoreClr, ..=6),
        of "a non-blittable LayoutKind.Sequential struct that holds a function pointer",
        there "reorders its fields, as for LayoutKind.Auto",
        elsewhere "keeps its fields in declaration order";
    FunctionPointerUnmarshallable "function-pointer-unmarshallable", RefusesToMarshal,
        applies |on| on.is(CoreClr, ..=3),
        of "a type with a function pointer field",
        there "cannot marshal that field, so the type is not blittable",
        elsewhere "counts that field as a blittable pointer";
    FloatBlitsAsR8 "float-blits-as-r8", Moves,
        applies |on| on.is(CoreClr, 5..=5),
        of "a type with a float field that has a MarshalAs",
        there "counts the field as blittable if that is UnmanagedType.R8, and not if it is R4",
        elsewhere "counts it as blittable if that is UnmanagedType.R4, and not if it is R8";
    WrappersArePrimitives "wrappers-are-primitives", Moves,
        applies |on| on.arch == Arch::X86 && on.is(CoreClr, ..=5),
        of "a LayoutKind.Sequential or Explicit type that holds a struct of just one 4-byte integer",
        there "lays the field out as if it were that integer",
        elsewhere "treats it as any other struct";
    ClassNeedsBlittable "class-needs-blittable", Moves,
        applies |on| on.is(CoreClr, ..=6),
        of "a non-blittable LayoutKind.Sequential class",
        there "reorders its fields, as for LayoutKind.Auto",
        elsewhere "keeps its fields in declaration order";
    ExplicitParentKeepsOrder "explicit-parent-keeps-order", Moves,
        applies |on| on.is(CoreClr, ..=9),
        of "a blittable LayoutKind.Sequential class whose base class is LayoutKind.Explicit",
        there "keeps its fields in declaration order",
        elsewhere "reorders its fields, as for LayoutKind.Auto";
    OrderedBeforeReordering "ordered-before-reordering", Refuses,
        applies |on| on.is(CoreClr, ..=9),
        of "a LayoutKind.Sequential type whose fields the runtime reorders",
        there "lays it out in declaration order first, and takes from that attempt its alignment, whether it is empty, and whether it is too large",
        elsewhere "goes by the reordered fields alone";
    BlittableExplicitAddsParentOnce "blittable-explicit-adds-parent-once", Moves, issue 80973,
        applies |on| on.is(CoreClr, ..=6),
        of "a blittable LayoutKind.Explicit class with a base class",
        there "adds the base class's size to each FieldOffset once",
        elsewhere "adds the base class's size to each FieldOffset twice";
    BlittableExplicitClassHasSize "blittable-explicit-class-has-size", Moves,
        applies |on| on.is(CoreClr, ..=6),
        of "a blittable LayoutKind.Explicit class",
        there "honours its Size, or rounds it up to its alignment",
        elsewhere "ends it with its last field, whatever its Size";
    ExplicitSizeUnrounded "explicit-size-unrounded", Moves,
        applies |on| on.is(CoreClr, ..=6),
        of "a non-blittable LayoutKind.Explicit struct",
        there "ends it with its last field, with no tail padding",
        elsewhere "rounds its size up to its alignment";
    MarshalledAtLoad "marshalled-at-load", Moves,
        applies |on| on.is(CoreClr, ..=3),
        of "a LayoutKind.Sequential or Explicit type",
        there "works out its marshalled layout while loading it, and starts a derived class at the base class's marshalled size, even in memory",
        elsewhere "keeps the two layouts apart, and marshals a blittable type as it lies in memory";
    EmptyParentTakesAByte "empty-parent-takes-a-byte", Moves,
        applies |on| on.is(CoreClr, ..=6),
        of "a class with automatic layout whose base class is LayoutKind.Sequential or Explicit and has no fields",
        there "leaves one byte for the base class",
        elsewhere "leaves no room for the base class";
    StructFieldsTakeWholePointers "struct-fields-take-whole-pointers", Moves, issue 12977,
        applies |on| on.is(CoreClr, ..=6),
        of "a field whose type is a struct, if that struct or the field's owner has automatic layout",
        there "aligns the field to the pointer size",
        elsewhere "aligns the field as its own type requires";
    AutoStructsRoundToPointer "auto-structs-round-to-pointer", Moves,
        applies |on| on.is(CoreClr, ..=6),
        of "a struct with automatic layout that is larger than a pointer",
        there "rounds its size up to whole pointers",
        elsewhere "rounds its size up to its alignment";
    LongsAlignToPointer "longs-align-to-pointer", Moves,
        applies |on| on.is(CoreClr, ..=6),
        of "an 8-byte field in a type with automatic layout",
        there "aligns the field to the pointer size, which on x86 is 4",
        elsewhere "aligns the field to 8 bytes";
    RefStructNeedsAlignment "ref-struct-needs-alignment", Refuses, issue 111260,
        applies |on| on.is(CoreClr, ..=9) || on.is_precompiled(..=9),
        of "a LayoutKind.Explicit type that holds a ref struct",
        there "requires the ref struct's own FieldOffset to be pointer-aligned, whatever it holds",
        elsewhere "requires each reference and ref field within it to be pointer-aligned, even under a Pack";
    RefStructsCheckedByField "ref-structs-checked-by-field", Accepts,
        applies |on| on.has_release(7..),
        of "a LayoutKind.Explicit type in which a ref struct overlaps another field",
        there "checks the overlap field by field, so a reference may lie on the ref struct's padding",
        elsewhere "counts the ref struct's padding as data, which no reference may overlap";
    MissingOffsetUnchecked "missing-offset-unchecked", Accepts,
        applies |on| on.is(CoreClr, 5..=6),
        of "a LayoutKind.Explicit type with a field that has no FieldOffset",
        there "gives the field an offset from uninitialised memory",
        elsewhere "throws a TypeLoadException";
    InlineArrays "inline-arrays", Moves,
        applies |on| on.has_release(8..),
        of "a struct with the InlineArray attribute",
        there "checks the attribute and repeats the struct's field",
        elsewhere "ignores the attribute";
    SmallAutoInlineArrays "small-auto-inline-arrays", Refuses,
        applies |on| on.is(CoreClr, 8..=8),
        of "an inline array of several elements and more than 1 MiB that has automatic layout",
        there "throws a TypeLoadException",
        elsewhere "loads it, up to 128 MiB";
    InlineArrayLimit "inline-array-limit", Refuses, issue 95193,
        applies |on| on.has_release(9..),
        of "a LayoutKind.Sequential inline array above 128 MiB",
        there "throws a TypeLoadException",
        elsewhere "loads it";
    LastOffsetOneHigher "last-offset-one-higher", Accepts,
        applies |on| on.is(CoreClr, ..=9),
        of "a type with a field at offset 134,217,721, or an inline array or a LayoutKind.Auto class of that many bytes",
        there "loads it",
        elsewhere "throws a TypeLoadException";
    StructSizeLimit "struct-size-limit", Refuses,
        applies |on| on.has_release(10..),
        of "a struct of 2 GiB or more",
        there "throws a TypeLoadException",
        elsewhere "loads it, although its sizeof overflows";
    NullableSizeLimit "nullable-size-limit", Refuses,
        applies |on| on.arch == Arch::X86 && on.is(CoreClr, 10..),
        of "a Nullable<T> whose T takes 16 MiB or more",
        there "throws a TypeLoadException",
        elsewhere "loads it";
    InlineArrayRefusesSize "inline-array-refuses-size", Refuses,
        applies |on| on.has_release(10..),
        of "an inline array that declares a Size",
        there "throws a TypeLoadException",
        elsewhere "loads it";
    InlineArrayCheckedFirst "inline-array-checked-first", Refuses,
        applies |on| on.is(CoreClr, 10..),
        of "a faulty inline array whose field cannot be laid out either",
        there "throws for the fault in the attribute",
        elsewhere "throws for the field";
    StructTakenForFiller "struct-taken-for-filler", Moves,
        applies |on| on.is(CoreClr, 10..),
        of "a class with a 1-byte struct between two 2-byte fields that fill the gap after its base class",
        there "leaves the second field's place in the gap empty, and puts a 2-byte field over another",
        elsewhere "puts both fields into the gap";
    MarshallingAlwaysOn "marshalling-always-on", Moves,
        applies |on| on.is(CoreClr, ..=6),
        of "a type in an assembly with DisableRuntimeMarshalling",
        there "ignores the attribute, and marshals the type",
        elsewhere "passes a struct as it lies in memory, and refuses what it cannot pass so";
    GenericsNeverPassed "generics-never-passed", RefusesToMarshal,
        applies |on| on.is(CoreClr, ..=3),
        of "a blittable generic struct",
        there "refuses it as the parameter of a P/Invoke",
        elsewhere "passes it as it lies in memory";
    OldFieldMarshallers "old-field-marshallers", Moves,
        applies |on| on.is(CoreClr, ..=3),
        of "a field that has a MarshalAs, or whose type is generic",
        there "has separate marshallers for fields, which accept other MarshalAs values, and do not see which reference type a generic argument is",
        elsewhere "uses the same marshallers as for parameters";
    PackCancelsNativeRepeat "pack-cancels-native-repeat", Moves,
        applies |on| on.is(CoreClr, ..=9),
        of "a non-blittable inline array with a Pack or a Size",
        there "marshals only one element",
        elsewhere "marshals every element";
    PointerFieldsLoadWhole "pointer-fields-load-whole", RefusesToMarshal,
        applies |on| on.has_release(9..),
        of "a type with a pointer that leads to a type that does not load",
        there "refuses to marshal it even if that is a pointer to a pointer, or comes after an empty struct",
        elsewhere "overlooks the pointer in those two cases, and marshals the type";
    SmallStructsClassified "small-structs-classified", RefusesToMarshal,
        applies |on| on.is_system_v_x64() && on.is(CoreClr, 5..),
        of "a struct of up to 16 marshalled bytes that holds a blittable type",
        there "looks into the blittable type to choose registers, and throws if a pointer there leads to a type that does not load",
        elsewhere "does not look into the blittable type";
    RefStructsNotConverted "ref-structs-not-converted", RefusesToMarshal, issue 125352,
        applies |on| on.is(CoreClr, 11..),
        of "a ref struct that is not blittable, such as one with a bool",
        there "throws a TypeLoadException at a P/Invoke that takes it",
        elsewhere "passes a converted copy";
    SharedCodeConverts "shared-code-converts", RefusesToMarshal, issue 125352,
        applies |on| on.is(CoreClr, 11..),
        of "a type that holds a generic struct over a reference type, such as a KeyValuePair<string, int>",
        there "takes that argument for a COM interface as it converts the struct, and so throws where there is no COM",
        elsewhere "converts the argument as what it is";
    EnclosingTypesLoadForCall "enclosing-types-load-for-call", RefusesToMarshal, issue 125352,
        applies |on| on.is(CoreClr, 11..),
        of "a struct that is not blittable, and is nested in a type that does not load",
        there "loads the enclosing type for a P/Invoke, which then throws",
        elsewhere "passes a converted copy";
    RefusedWhileConverting "refused-while-converting", RefusesToMarshal, issue 125352,
        applies |on| on.is(CoreClr, 11..),
        of "a type that a P/Invoke refuses for several reasons",
        there "throws for the first that it comes to as it converts the fields",
        elsewhere "first looks for a field that cannot be marshalled, at any depth";
    InterfaceArraysNeedCom "interface-arrays-need-com", RefusesToMarshal, issue 126911,
        applies |on| on.is(CoreClr, 11..) && on.os != Os::Windows,
        of "a type with a ByValArray of objects whose ArraySubType is IUnknown",
        there "throws an ArgumentException at a P/Invoke that takes it",
        elsewhere "passes it, as long as the elements are null";
    AnsiSafeArraysRefused "ansi-safe-arrays-refused", RefusesToMarshal, issue 126911,
        applies |on| on.is(CoreClr, 11..) && on.os == Os::Windows,
        of "a type with CharSet.Ansi and a SAFEARRAY of char",
        there "throws an ArgumentException at a P/Invoke that takes it",
        elsewhere "passes it as long as the array is null";
    SafeArraysCheckedLate "safe-arrays-checked-late", Marshals, issue 126911,
        applies |on| on.is(CoreClr, 11..) && on.os == Os::Windows,
        of "a type with a SAFEARRAY of structs that cannot be marshalled",
        there "passes it as long as the array is null",
        elsewhere "throws a TypeLoadException at every P/Invoke that takes it";
    PointerElementsAreWhole "pointer-elements-are-whole", Moves, issue 126911,
        applies |on| on.is(CoreClr, 11..),
        of "a type with a ByValArray of pointers",
        there "gives each element the room of a pointer",
        elsewhere "gives each element the room of what it points to";
    PackRaisesAlignment "pack-raises-alignment", Moves,
        applies |on| on.is(Mono, 8..),
        of "a type whose Pack is above its fields' alignment",
        there "raises its alignment to the Pack, up to 8",
        elsewhere "keeps the fields' alignment";
    SizeIsRounded "size-is-rounded", Moves, issue 101432,
        applies |on| on.is(Mono, ..=8),
        of "a type that declares a Size and is not LayoutKind.Explicit",
        there "rounds the Size up to its alignment",
        elsewhere "does not round the Size";
    SmallStructsOnly "small-structs-only", Refuses,
        applies |on| on.is(Mono, ..=9),
        of "a struct above 1 MiB",
        there "throws a TypeLoadException",
        elsewhere "loads it";
    SixteenBitOffsets "sixteen-bit-offsets", Moves,
        applies |on| on.is(Mono, 8..),
        of "a type with a field 64 KiB or more from the start of its instance",
        there "keeps only 16 bits of the offset as it takes the field's address",
        elsewhere "keeps all of the offset";
    PointersUnchecked "pointers-unchecked", Accepts,
        applies |on| on.is_standalone(),
        of "a type with a reference that overlaps another field, or with a ref field outside a ref struct",
        there "does not check for that",
        elsewhere "throws a TypeLoadException";
    NestedRefFieldsUnchecked "nested-ref-fields-unchecked", Accepts,
        applies |on| on.is(Mono, ..=9),
        of "a LayoutKind.Explicit type with a misaligned field whose struct holds a ref field, such as a Span<T>",
        there "loads it",
        elsewhere "throws a TypeLoadException";
    OneLayoutKindPerFamily "one-layout-kind-per-family", Refuses,
        applies |on| on.is_precompiled(..=8),
        of "a LayoutKind.Sequential class whose base class is LayoutKind.Explicit, or the other way round",
        there "cannot compile code for it ahead of time",
        elsewhere "compiles code for it";
    RoughOverlapCheck "rough-overlap-check", Accepts,
        applies |on| on.is_precompiled(..=8),
        of "a LayoutKind.Explicit type in which a struct with references overlaps another field",
        there "checks it ahead of time as if each reference were at the start of its struct",
        elsewhere "checks it with each reference where it is";
    SmallPrecompiledInlineArrays "small-precompiled-inline-arrays", Refuses,
        applies |on| on.is_precompiled(..=8),
        of "any inline array of more than 1 MiB",
        there "cannot compile code for it ahead of time",
        elsewhere "compiles code for it, up to 128 MiB";
    ExplicitSizeAsDeclared "explicit-size-as-declared", Moves,
        applies |on| on.is_precompiled(..=8),
        of "a LayoutKind.Explicit type that declares a Size",
        there "takes that Size as it is in precompiled code",
        elsewhere "ignores the Size of a class, and rounds that of a struct with references up to whole pointers";
    ArrayOfItselfRefused "array-of-itself-refused", Refuses,
        applies |on| on.is_precompiled(9..),
        of "a generic type whose base class or interfaces name an array of that type over its own parameters",
        there "cannot compile code for it ahead of time",
        elsewhere "compiles code for it";
    LargestStructsRefused "largest-structs-refused", Refuses,
        applies |on| on.is(NativeAot, ..=9),
        of "a struct that is within 64 bytes of 2 GiB",
        there "fails to compile a program that uses it",
        elsewhere "compiles it";
    LargestElementRefused "largest-element-refused", Refuses, issue 130018,
        applies |on| on.is_precompiled(..=10),
        of "an array whose elements take exactly 65,535 bytes",
        there "cannot compile code for it ahead of time",
        elsewhere "compiles code for it";
    PrecompiledForAvx2 "precompiled-for-avx2", Moves, issue 129012,
        applies |on| on.engine == ReadyToRun && on.has_release(11..) && on.arch == Arch::X64 && on.os != Os::Mac,
        of "a Nullable<T> whose T holds a Vector<T>",
        there "compiles it ahead of time with vectors of 32 bytes",
        elsewhere "compiles it ahead of time with vectors of 16 bytes";
    BlittableClassesPinned "blittable-classes-pinned", Moves,
        applies |on| on.is(NativeAot, 11..),
        of "a blittable class",
        there "passes the object itself to native code",
        elsewhere "passes a copy of the class's own fields";
    InvalidFieldsStay "invalid-fields-stay", Marshals,
        applies |on| on.is(NativeAot, ..=8),
        of "a type with a field that cannot be marshalled",
        there "gives it a marshalled layout all the same, in which that field is as it is in memory",
        elsewhere "throws an ArgumentException or a NotSupportedException";
    UnloadableFieldEndsCompile "unloadable-field-ends-compile", RefusesToMarshal,
        applies |on| on.is(NativeAot, ..=8),
        of "a type that holds a non-blittable struct whose static fields or generic arguments do not load",
        there "fails to compile a program that marshals it",
        elsewhere "compiles the program, and throws only as it runs";
    VectorsAlignTo16 "vectors-align-to-16", Moves,
        applies |on| on.arch == Arch::Arm64,
        of "a type that holds a Vector256<T> or a Vector512<T>",
        there "aligns the vector to 16 bytes",
        elsewhere "aligns the vector to its size";
    AutoCharSetIsUnicode "auto-charset-is-unicode", Moves,
        applies |on| on.os == Os::Windows,
        of "a type with CharSet.Auto that holds a char or a string",
        there "treats that as CharSet.Unicode, under which a char is blittable",
        elsewhere "treats that as CharSet.Ansi";
    ComMarshalling "com-marshalling", Marshals,
        applies |on| on.os == Os::Windows,
        of "a field that is an object, an interface, an array or a VARIANT_BOOL",
        there "marshals it as a COM type",
        elsewhere "has no COM marshalling";
}

/// A quirk in words, as a release note would have it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Description {
    pub effect: Effect,
    /// The kind of type, in .NET's own words.
    pub subject: &'static str,
    /// What a runtime that has the quirk does with such a type. It follows the runtime's name in a sentence.
    pub there: &'static str,
    /// What the other runtimes do.
    pub elsewhere: &'static str,
    /// The issue of dotnet/runtime that is about it.
    pub issue: Option<u32>,
}

/// What having a quirk usually does to a type. A finding with that effect has the quirk's name for its id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Moves,
    Refuses,
    Accepts,
    /// As `Refuses` for the marshalled layout, and as `Moves` in memory.
    RefusesToMarshal,
    /// As `Accepts` for the marshalled layout, and as `Moves` in memory.
    Marshals,
}
