//! The runtime defects that docs/defects.md describes. Each engine's `defects.rs` finds the types that trigger them.
//! The predictor reproduces only a size that wraps around, a cycle of embedded types, and the layouts of crossgen2 and ilc.

use crate::model::Engine::{CoreClr, Mono, NativeAot, ReadyToRun};
use crate::model::{Outcome, Runtime, Type, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Defect {
    BackFillMixUp,
    LoadOrder,
    SizeOverflow,
    SeriesOverflow,
    InheritedSeries,
    UnfollowedElements,
    FollowedPadding,
    SharedNativeLayout,
    EmbeddingCycle,
    NoNativeAlignment,
    EmptyInlineArray,
    EmptyLastField,
    AutoStructArray,
    RefFieldOverrun,
    InlineArrayOverrun,
    EmbeddedClassOverrun,
    InheritedCharSet,
    PointerTargetLoaded,
    LateRefusal,
    StaticCycle,
    ArrayCycle,
    OffsetWraps,
    BaseClassEnd,
    ExplicitBaseOffset,
    InlineArrayAlignment,
    ExplicitStructSize,
    NullableLayout,
    MissedRefusal,
    StaticsInOverlapCheck,
    ByValArrayCycle,
    MarshalledBaseIgnored,
}

/// Why ReadyToRun code and the runtime have two layouts of a type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Disagreement {
    pub defect: Defect,
    /// The type where it starts: the type itself, one of its base classes, or a struct within it.
    pub culprit: Type,
}

impl Defect {
    pub const ALL: [Self; 31] = [
        Self::BackFillMixUp,
        Self::LoadOrder,
        Self::SizeOverflow,
        Self::SeriesOverflow,
        Self::InheritedSeries,
        Self::UnfollowedElements,
        Self::FollowedPadding,
        Self::SharedNativeLayout,
        Self::EmbeddingCycle,
        Self::NoNativeAlignment,
        Self::EmptyInlineArray,
        Self::EmptyLastField,
        Self::AutoStructArray,
        Self::RefFieldOverrun,
        Self::InlineArrayOverrun,
        Self::EmbeddedClassOverrun,
        Self::InheritedCharSet,
        Self::PointerTargetLoaded,
        Self::LateRefusal,
        Self::StaticCycle,
        Self::ArrayCycle,
        Self::OffsetWraps,
        Self::BaseClassEnd,
        Self::ExplicitBaseOffset,
        Self::InlineArrayAlignment,
        Self::ExplicitStructSize,
        Self::NullableLayout,
        Self::MissedRefusal,
        Self::StaticsInOverlapCheck,
        Self::ByValArrayCycle,
        Self::MarshalledBaseIgnored,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::BackFillMixUp => "back-fill-mix-up",
            Self::LoadOrder => "load-order",
            Self::SizeOverflow => "size-overflow",
            Self::SeriesOverflow => "series-overflow",
            Self::InheritedSeries => "inherited-series",
            Self::UnfollowedElements => "unfollowed-elements",
            Self::FollowedPadding => "followed-padding",
            Self::SharedNativeLayout => "shared-native-layout",
            Self::EmbeddingCycle => "embedding-cycle",
            Self::NoNativeAlignment => "no-native-alignment",
            Self::EmptyInlineArray => "empty-inline-array",
            Self::EmptyLastField => "empty-last-field",
            Self::AutoStructArray => "auto-struct-array",
            Self::RefFieldOverrun => "ref-field-overrun",
            Self::InlineArrayOverrun => "inline-array-overrun",
            Self::EmbeddedClassOverrun => "embedded-class-overrun",
            Self::InheritedCharSet => "inherited-charset",
            Self::PointerTargetLoaded => "pointer-target-loaded",
            Self::StaticCycle => "static-cycle",
            Self::ArrayCycle => "array-cycle",
            Self::OffsetWraps => "offset-wraps",
            Self::LateRefusal => "late-refusal",
            Self::BaseClassEnd => "base-class-end",
            Self::ExplicitBaseOffset => "explicit-base-offset",
            Self::InlineArrayAlignment => "inline-array-alignment",
            Self::ExplicitStructSize => "explicit-struct-size",
            Self::NullableLayout => "nullable-layout",
            Self::MissedRefusal => "missed-refusal",
            Self::StaticsInOverlapCheck => "statics-in-overlap-check",
            Self::ByValArrayCycle => "by-val-array-cycle",
            Self::MarshalledBaseIgnored => "marshalled-base-ignored",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::BackFillMixUp => {
                "Filling the gap after a base class, the runtime takes a 1-byte struct for a 2-byte field, and puts that field over another"
            }
            Self::LoadOrder => {
                "Loading a small struct kills the process if it holds a struct that names itself in a generic argument, and that one has not been loaded yet"
            }
            Self::SizeOverflow => {
                "A type of 2 GiB or more can load with a size that has wrapped around, and so is negative or too small for its fields"
            }
            Self::SeriesOverflow => {
                "A LayoutKind.Explicit class with references, whose base class has references too, is corrupted as it loads: its size becomes 0, or the process dies"
            }
            Self::InheritedSeries => {
                "In a LayoutKind.Explicit class whose base class has references, the garbage collector misses those, or takes the bytes after them for references too"
            }
            Self::UnfollowedElements => {
                "In a LayoutKind.Explicit ref struct, the garbage collector follows only the first element of an inline array that is a ref struct"
            }
            Self::FollowedPadding => {
                "In a class of only references, the garbage collector takes the room of a base class that has a Size and no fields for references too"
            }
            Self::SharedNativeLayout => {
                "A generic type over a reference type is marshalled as whichever of its instantiations came first"
            }
            Self::EmbeddingCycle => {
                "Types that embed each other get marshalled layouts that depend on which of them is loaded first, and a derived class starts where that layout ends"
            }
            Self::NoNativeAlignment => {
                "Marshalling divides by zero if it embeds a blittable LayoutKind.Sequential class whose base class is LayoutKind.Explicit"
            }
            Self::EmptyInlineArray => {
                "Marshalling an inline array of a class whose marshalled size is 0 divides by zero"
            }
            Self::EmptyLastField => {
                "Marshalling a 16-byte struct that ends in a field of size 0 kills about half of all processes"
            }
            Self::AutoStructArray => {
                "A ByValArray or a SAFEARRAY of LayoutKind.Auto structs makes the runtime read a layout that is not there, so that it dies or answers at random"
            }
            Self::RefFieldOverrun => {
                "A call does not refuse a struct with a ref field, and writes more of that field than the one byte that it has made room for"
            }
            Self::InlineArrayOverrun => {
                "A call converts as many elements of an inline array as its Size has room for, and so reads beyond the last one"
            }
            Self::EmbeddedClassOverrun => {
                "A call copies as many bytes of an embedded LayoutKind.Explicit class as its Size says, although the object ends with its last field"
            }
            Self::InheritedCharSet => {
                "A call converts inherited characters and strings by the CharSet of the derived class, although their room is by that of the base class"
            }
            Self::PointerTargetLoaded => {
                "A call throws if the JIT happens to look at a pointer or a reference whose target does not load"
            }
            Self::StaticCycle => {
                "A type can be refused, get a wrong size or abort the process, if a struct in one of its static fields leads back to it"
            }
            Self::ArrayCycle => {
                "A type can be refused, or overflow the stack, if it names an array within another type, and that array's element leads back to it"
            }
            Self::OffsetWraps => {
                "The interpreter keeps 16 bits of an offset, so that the address of a field beyond 64 KiB is wrong"
            }
            Self::BaseClassEnd => {
                "Precompiled code and the runtime disagree on where a LayoutKind.Sequential or Explicit base class ends, and so on where the fields of a derived class are"
            }
            Self::ExplicitBaseOffset => {
                "In a LayoutKind.Explicit class, precompiled code adds the size of the base class to each FieldOffset once, and the runtime adds it twice"
            }
            Self::InlineArrayAlignment => {
                "Precompiled code and the runtime give a LayoutKind.Auto inline array different alignments"
            }
            Self::ExplicitStructSize => {
                "The runtime rounds a LayoutKind.Explicit struct with references up to whole pointers and aligns it to one, and precompiled code does not"
            }
            Self::NullableLayout => {
                "Precompiled code trusts its own layout of a Nullable<T>, even where T holds a Vector<T>, which is wider at run time"
            }
            Self::MissedRefusal => {
                "Precompiled code uses a type that the runtime refuses to load, so that a method works only until the JIT compiles it"
            }
            Self::StaticsInOverlapCheck => {
                "The compiler takes the static fields of a struct within a LayoutKind.Explicit type for instance fields, and refuses the type or overflows its stack"
            }
            Self::ByValArrayCycle => {
                "The compiler overflows its stack as it works out whether a struct is blittable, if the struct embeds itself with ByValArray"
            }
            Self::MarshalledBaseIgnored => {
                "A class is marshalled with no room for its base class, so that native code gets only the derived class's own fields"
            }
            Self::LateRefusal => {
                "Whether a type that uses a refused type loads, or aborts the process, depends on what was loaded before"
            }
        }
    }

    /// Whether it is a way in which ReadyToRun code and the runtime lay a type out differently. Both layouts are
    /// predicted, so such a defect never excuses a wrong prediction.
    pub fn is_of_crossgen2(self) -> bool {
        matches!(
            self,
            Self::BaseClassEnd
                | Self::ExplicitBaseOffset
                | Self::InlineArrayAlignment
                | Self::ExplicitStructSize
                | Self::NullableLayout
                | Self::MissedRefusal
        )
    }

    /// Whether it makes a compiler refuse a type or die. It never gives a wrong layout.
    pub fn ends_compile(self) -> bool {
        matches!(self, Self::StaticsInOverlapCheck | Self::ByValArrayCycle)
    }

    /// Whether it leaves every offset and size right, and spoils only the collector's map.
    pub fn is_only_of_gc_map(self) -> bool {
        matches!(self, Self::InheritedSeries | Self::UnfollowedElements | Self::FollowedPadding)
    }

    /// Whether the same types, loaded in the same order, trigger it in some processes only.
    pub fn comes_by_chance(self) -> bool {
        self == Self::EmptyLastField
    }

    fn shows_only_as_a_crash(self) -> bool {
        matches!(self, Self::LoadOrder | Self::ByValArrayCycle | Self::EmbeddedClassOverrun)
    }

    /// Whether the defect can be why a runtime gave this answer. It excuses no other answer.
    pub fn can_cause(self, answer: &Outcome, view: View) -> bool {
        match answer {
            // These are predicted.
            _ if self.is_of_crossgen2() || self == Self::EmbeddingCycle => false,
            _ if self.is_only_of_gc_map() => answer.wrong_gc_map().is_some(),
            _ if answer.wrong_gc_map().is_some() => matches!(self, Self::SizeOverflow | Self::SeriesOverflow),
            // The JIT throws as it compiles a call with a struct whose size has wrapped.
            _ if self == Self::SizeOverflow && view == View::Marshalled => true,
            _ if self == Self::PointerTargetLoaded => answer.refusal().is_some(),
            Outcome::Loaded(_) | Outcome::Refused(_) | Outcome::CallThrows(..) if self.shows_only_as_a_crash() => false,
            Outcome::Loaded(_) if self == Self::StaticsInOverlapCheck => answer.is_left_to_jit(),
            Outcome::Loaded(_) | Outcome::CallThrows(..) => true,
            Outcome::Refused(_) => !matches!(self, Self::BackFillMixUp | Self::SizeOverflow | Self::OffsetWraps),
            _ => true,
        }
    }

    /// The defects that a runtime has.
    pub fn of(runtime: Runtime, view: View) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |defect| defect.occurs_on(runtime, view))
    }

    pub fn occurs_on(self, runtime: Runtime, view: View) -> bool {
        let runtime = runtime.for_quirk_lookup();
        let is_marshalled = view == View::Marshalled;
        match self {
            Self::BackFillMixUp => runtime.is(CoreClr, 10..),
            Self::LoadOrder => runtime.is(CoreClr, 8..) && runtime.is_system_v_x64(),
            Self::SizeOverflow => true,
            Self::BaseClassEnd
            | Self::ExplicitBaseOffset
            | Self::InlineArrayAlignment
            | Self::ExplicitStructSize
            | Self::NullableLayout
            | Self::MissedRefusal => runtime.engine == ReadyToRun && !is_marshalled,
            Self::StaticsInOverlapCheck => runtime.is_precompiled(9..=9),
            Self::ByValArrayCycle => runtime.engine == ReadyToRun || (is_marshalled && runtime.engine == NativeAot),
            Self::MarshalledBaseIgnored => is_marshalled && runtime.engine == NativeAot,
            Self::SeriesOverflow => runtime.is(CoreClr, ..=3) && runtime.pointer_size() == 8,
            Self::InheritedSeries => !is_marshalled && runtime.is(CoreClr, ..=3),
            Self::UnfollowedElements | Self::FollowedPadding => !is_marshalled && runtime.is(CoreClr, 8..),
            Self::SharedNativeLayout => is_marshalled && runtime.is(CoreClr, 5..),
            Self::EmbeddingCycle => runtime.is(CoreClr, ..=3),
            Self::NoNativeAlignment | Self::EmptyInlineArray => is_marshalled && runtime.is(CoreClr, 10..),
            Self::EmptyLastField => is_marshalled && runtime.is(CoreClr, 10..) && runtime.is_system_v_x64(),
            Self::AutoStructArray => (is_marshalled && runtime.engine != NativeAot) || runtime.is(CoreClr, ..=3),
            Self::RefFieldOverrun => is_marshalled && runtime.is(CoreClr, 7..),
            Self::InlineArrayOverrun => is_marshalled && runtime.is(CoreClr, 8..=9),
            Self::EmbeddedClassOverrun => is_marshalled && runtime.is(CoreClr, 7..=9),
            Self::InheritedCharSet => is_marshalled && runtime.is(CoreClr, 5..),
            Self::PointerTargetLoaded => is_marshalled && runtime.is(CoreClr, ..=7),
            Self::LateRefusal => runtime.engine == Mono || runtime.is(CoreClr, 5..),
            Self::StaticCycle | Self::ArrayCycle => runtime.engine == Mono,
            Self::OffsetWraps => runtime.is(Mono, 8..),
        }
    }
}
