//! The runtime defects that docs/defects.md describes. Of two that fit an answer equally well, the first names it.

use super::entry::Answer::{
    self, Arbitrary, Dies, FailsAtRandom, HalfAlignedThreadStatic, LeftToJit, Predicted, Throws, Unpredictable,
    WrongMap,
};
use super::entry::Trigger::{AtOdds, Compiler, InMono, Runtime};
use super::entry::{Defect, Way};
use crate::model::DeathKind::{Abort, AccessViolation, DivisionByZero, StackOverflow};
use crate::model::Engine::{CoreClr, Mono, NativeAot, ReadyToRun};
use crate::model::Facet::{self, Alignment, Call, Fields, GcMap, Loading, MarshalClass, Precompiled, Size};
use crate::model::View::{self, Managed, Marshalled};
use crate::model::exception::TYPE_LOAD;
use crate::model::{Arch, Patched};
use crate::predict::compiler::defects as compiler;
use crate::predict::compiler::marshal::defects as native_aot;
use crate::predict::coreclr::core31::defects as core31;
use crate::predict::coreclr::defects::{call, crowded_union, gc_map, load, load_order, marshal};
use crate::predict::exceptions::{INVALID_PROGRAM, NOT_SUPPORTED, OUT_OF_MEMORY};
use crate::predict::mono::defects as mono;
use crate::predict::ready_to_run::DisagreementKind;

const EVERY_FACET: &[Facet] = &[Loading, Fields, Size, Alignment, Call, MarshalClass, GcMap, Precompiled];
const ANYTHING: &[Answer] = &[Arbitrary(EVERY_FACET), FailsAtRandom];

fn in_ready_to_run_code(on: Patched, view: View) -> bool {
    view == Managed && on.engine == ReadyToRun
}

pub static DEFECTS: &[Defect] = &[
    Defect {
        id: "back-fill-mix-up",
        title: "Filling the gap after a base class, the runtime takes a 1-byte struct for a 2-byte field, and puts that field over another",
        occurs: |on, _| on.is(CoreClr, 10..),
        ways: &[Way { trigger: Runtime(load::mixes_up_back_fill), answers: &[Predicted] }],
    },
    Defect {
        id: "load-order",
        title: "Loading a small struct kills the process if it holds a struct that names itself in a generic argument, and that one has not been loaded yet",
        occurs: |on, _| on.is(CoreClr, 8..=10) && on.is_system_v_x64(),
        ways: &[Way { trigger: Runtime(load_order::is_at_risk), answers: &[Dies(AccessViolation)] }],
    },
    Defect {
        id: "float-load-order",
        title: "Loading a struct kills the process if it holds a struct of floating-point numbers that names itself in a generic argument, and that one has not been loaded yet",
        occurs: |on, _| on.is(CoreClr, 8..) && on.arch == Arch::Arm64,
        ways: &[Way { trigger: Runtime(load_order::names_holder_of_floats), answers: &[Dies(AccessViolation)] }],
    },
    Defect {
        id: "crowded-union",
        title: "Loading a small struct overruns a buffer on the stack if it has unions with many fields, and empty structs among them",
        occurs: |on, _| on.is(CoreClr, 9..) && on.is_system_v_x64(),
        ways: &[Way { trigger: Runtime(crowded_union::is_at_risk), answers: &[FailsAtRandom] }],
    },
    Defect {
        id: "data-in-ref-union",
        title: "Loading a LayoutKind.Explicit type kills the process if it holds a ref struct in which there is a struct with no references",
        occurs: |on, _| on.engine == CoreClr && on.is_before_patch(7, 4),
        ways: &[Way { trigger: Runtime(load::names_data_in_ref_union), answers: ANYTHING }],
    },
    Defect {
        id: "thread-static-misaligned",
        title: "A thread-static long, double or pointer can lie at an address that is 4 modulo 8, depending on the classes that were touched before",
        occurs: |on, view| {
            view == Managed
                && on.pointer_size() == 8
                && (on.is(CoreClr, 9..=9) || (on.is(CoreClr, ..) && on.is_before_patch(10, 13)))
        },
        ways: &[Way { trigger: Runtime(load::has_wide_thread_static), answers: &[HalfAlignedThreadStatic] }],
    },
    Defect {
        id: "generic-default-cycle",
        title: "Loading a type overflows the stack if an interface implements a generic static method for a type that leads back to it",
        occurs: |on, _| on.is(CoreClr, 7..),
        ways: &[Way { trigger: Runtime(load::names_generic_default_cycle), answers: &[Dies(StackOverflow)] }],
    },
    Defect {
        id: "size-overflow",
        title: "A type of 2 GiB or more can load with a size that has wrapped around, and so is negative or too small for its fields",
        occurs: |_, _| true,
        ways: &[
            Way { trigger: Runtime(load::holds_overflowed_size), answers: &[Predicted, Arbitrary(&[GcMap])] },
            Way { trigger: Runtime(load::names_offset_wrapped_onto_mark), answers: ANYTHING },
            Way { trigger: Runtime(marshal::embeds_overflowed_size), answers: ANYTHING },
            Way { trigger: Compiler(compiler::has_overflowed_object_size), answers: &[Predicted] },
            Way { trigger: InMono(mono::names_overflowed_size), answers: ANYTHING },
        ],
    },
    Defect {
        id: "reserved-offset",
        title: "Loading a class that is too large kills the process, in place of the exception, if one of its fields fills the gap after its base class at offset 134,217,722",
        occurs: |on, _| on.is(CoreClr, ..),
        ways: &[Way { trigger: Runtime(load::names_gap_at_reserved_offset), answers: &[Dies(AccessViolation)] }],
    },
    Defect {
        id: "inherited-series",
        title: "In a LayoutKind.Explicit class whose base class has references, the garbage collector misses those, or takes the bytes after them for references too",
        occurs: |on, view| view == Managed && on.is(CoreClr, ..=3),
        ways: &[Way { trigger: Runtime(core31::inherits_series), answers: &[Arbitrary(&[GcMap])] }],
    },
    Defect {
        id: "series-overflow",
        title: "A LayoutKind.Explicit class with references, whose base class has references too, is corrupted as it loads: its size becomes 0, or the process dies",
        occurs: |on, _| on.is(CoreClr, ..=3) && on.pointer_size() == 8,
        ways: &[Way { trigger: Runtime(core31::overflows_series), answers: ANYTHING }],
    },
    Defect {
        id: "unfollowed-elements",
        title: "In a LayoutKind.Explicit ref struct, the garbage collector follows only the first element of an inline array that is a ref struct",
        occurs: |on, view| view == Managed && on.is(CoreClr, 8..),
        ways: &[Way {
            trigger: Runtime(gc_map::holds_unfollowed_elements),
            answers: &[WrongMap(gc_map::map_with_unfollowed_elements)],
        }],
    },
    Defect {
        id: "followed-padding",
        title: "In a class of only references, the garbage collector takes the room of a base class that has a Size and no fields for references too",
        occurs: |on, view| view == Managed && on.is(CoreClr, 8..),
        ways: &[Way {
            trigger: Runtime(gc_map::follows_padding),
            answers: &[WrongMap(gc_map::map_with_followed_padding)],
        }],
    },
    Defect {
        id: "ref-struct-refused",
        title: "A P/Invoke throws a TypeLoadException for a ref struct that is not blittable, which earlier releases pass",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 11..),
        ways: &[Way { trigger: Runtime(call::converts_ref_struct), answers: &[Predicted] }],
    },
    Defect {
        id: "generic-field-refused",
        title: "A call takes a generic struct's field for a COM interface if its type argument is a reference type, and so throws for a KeyValuePair<string, int>",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 11..),
        ways: &[Way { trigger: Runtime(call::converts_generic_over_reference), answers: &[Predicted] }],
    },
    Defect {
        id: "shared-native-layout",
        title: "A generic type over a reference type is marshalled as whichever of its instantiations came first",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 5..),
        ways: &[Way { trigger: Runtime(marshal::embeds_shared_layout), answers: ANYTHING }],
    },
    Defect {
        id: "embedding-cycle",
        title: "Types that embed each other get marshalled layouts that depend on which of them is loaded first, and a derived class starts where that layout ends",
        occurs: |on, _| on.is(CoreClr, ..=3),
        ways: &[Way { trigger: Runtime(core31::depends_on_load_order), answers: &[Unpredictable] }],
    },
    Defect {
        id: "no-native-alignment",
        title: "Marshalling divides by zero if it embeds a blittable LayoutKind.Sequential class whose base class is LayoutKind.Explicit",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 10..),
        ways: &[
            Way { trigger: Runtime(marshal::embeds_class_without_alignment), answers: &[Dies(DivisionByZero)] },
            Way {
                trigger: Runtime(marshal::embeds_class_below_one_without_alignment),
                answers: &[Arbitrary(&[Fields, Size, Call, MarshalClass])],
            },
        ],
    },
    Defect {
        id: "empty-inline-array",
        title: "Marshalling an inline array of a class whose marshalled size is 0 divides by zero",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 10..),
        ways: &[Way {
            trigger: Runtime(marshal::embeds_inline_array_of_zero_size),
            answers: &[Dies(DivisionByZero), Throws("DivideByZeroException")],
        }],
    },
    Defect {
        id: "empty-last-field",
        title: "Marshalling a 16-byte struct that ends in a field of size 0 kills about half of all processes",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 10..) && on.is_system_v_x64(),
        ways: &[Way { trigger: Runtime(marshal::embeds_sixteen_bytes_with_empty_end), answers: &[FailsAtRandom] }],
    },
    Defect {
        id: "auto-struct-array",
        title: "A ByValArray or a SAFEARRAY of LayoutKind.Auto structs makes the runtime read a layout that is not there, so that it dies or answers at random",
        occurs: |on, view| (view == Marshalled && on.is(CoreClr, ..)) || on.is(CoreClr, ..=3),
        ways: &[
            Way { trigger: Runtime(marshal::embeds_array_of_auto_structs), answers: ANYTHING },
            Way { trigger: Runtime(core31::names_array_of_auto_structs), answers: ANYTHING },
        ],
    },
    Defect {
        id: "ref-field-overrun",
        title: "A call does not refuse a struct with a ref field, and writes more of that field than the one byte that it has made room for",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 7..=10),
        ways: &[Way {
            trigger: Runtime(call::is_refused_only_for_ref_fields),
            answers: &[Arbitrary(&[Loading, Fields, Size, Call]), FailsAtRandom],
        }],
    },
    Defect {
        id: "inline-array-overrun",
        title: "A call converts as many elements of an inline array as its Size has room for, and so reads beyond the last one",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 8..=9),
        ways: &[Way {
            trigger: Runtime(call::converts_too_many_elements),
            answers: &[Arbitrary(&[Loading, Call]), FailsAtRandom],
        }],
    },
    Defect {
        id: "embedded-class-overrun",
        title: "A call copies as many bytes of an embedded LayoutKind.Explicit class as its Size says, although the object ends with its last field",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 7..=9),
        ways: &[Way { trigger: Runtime(call::copies_beyond_an_object), answers: &[FailsAtRandom] }],
    },
    Defect {
        id: "pointer-array-overrun",
        title: "A ByValArray of pointers has the room of what they point to, but a call copies whole pointers, over the fields that follow and beyond, and mostly dies as it converts them back",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 5..=10),
        ways: &[
            Way {
                trigger: Runtime(call::converts_crowded_pointers),
                answers: &[Arbitrary(&[Fields, Call, MarshalClass]), FailsAtRandom],
            },
            Way { trigger: Runtime(call::converts_pointers_back), answers: &[FailsAtRandom] },
            Way { trigger: Runtime(call::pointers_may_overwrite_handle), answers: &[Throws(NOT_SUPPORTED)] },
        ],
    },
    Defect {
        id: "inherited-charset",
        title: "A call converts inherited characters and strings by the CharSet of the derived class, although their room is by that of the base class",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 5..),
        ways: &[
            Way { trigger: Runtime(call::inherits_text_of_other_width), answers: &[Arbitrary(&[Call]), FailsAtRandom] },
            Way {
                trigger: Runtime(call::inherits_text_that_meets_other_fields),
                answers: &[Arbitrary(&[Fields, Call, MarshalClass]), FailsAtRandom],
            },
            Way { trigger: Runtime(call::text_may_overwrite_handle), answers: &[Throws(NOT_SUPPORTED)] },
        ],
    },
    Defect {
        id: "room-before-refusal",
        title: "A call makes room for its copy of a type before it finds a field that cannot be marshalled, so a huge type overflows the stack in place of the exception",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 11..),
        ways: &[Way {
            trigger: Runtime(call::is_refused_and_huge),
            answers: &[Dies(StackOverflow), Throws(INVALID_PROGRAM), Throws(OUT_OF_MEMORY), FailsAtRandom],
        }],
    },
    Defect {
        id: "nested-delegate-in-array",
        title: "A call throws if the elements of a ByValArray hold a struct with a delegate in it",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, 5..=5),
        ways: &[Way {
            trigger: Runtime(call::converts_array_with_nested_delegate),
            answers: &[Throws("NullReferenceException")],
        }],
    },
    Defect {
        id: "pointer-target-loaded",
        title: "A call throws if the JIT happens to look at a pointer or a reference whose target does not load",
        occurs: |on, view| view == Marshalled && on.is(CoreClr, ..=7),
        ways: &[
            Way { trigger: Runtime(call::embeds_pointer_to_refused_type), answers: &[Throws(TYPE_LOAD)] },
            Way { trigger: Runtime(core31::is_struct_that_refers_to_refused_type), answers: &[Throws(TYPE_LOAD)] },
        ],
    },
    Defect {
        id: "late-refusal",
        title: "Whether a type that uses a refused type loads, or aborts the process, depends on what was loaded before",
        occurs: |on, _| on.engine == Mono || on.is(CoreClr, 5..),
        ways: &[
            Way { trigger: InMono(mono::names_refused_type), answers: ANYTHING },
            Way {
                trigger: Runtime(load::is_refused_late_within_a_cycle),
                answers: &[Arbitrary(&[Loading, MarshalClass, Precompiled])],
            },
        ],
    },
    Defect {
        id: "static-cycle",
        title: "A type can be refused, get a wrong size or abort the process, if a struct in one of its static fields leads back to it",
        occurs: |on, _| on.engine == Mono,
        ways: &[Way { trigger: InMono(mono::names_static_cycle), answers: ANYTHING }],
    },
    Defect {
        id: "array-cycle",
        title: "A type can be refused, get a wrong layout or overflow the stack, if it names an array within another type, and that array's element leads back to it",
        occurs: |on, _| on.engine == Mono,
        ways: &[Way {
            trigger: InMono(mono::names_array_cycle),
            answers: &[Arbitrary(&[Loading, Fields, Size, Alignment]), FailsAtRandom],
        }],
    },
    Defect {
        id: "base-class-cycle",
        title: "Loading a generic class can abort the process, if the generic arguments of its base class's own base classes or interfaces lead back to it",
        occurs: |on, _| on.engine == Mono,
        ways: &[Way { trigger: InMono(mono::names_base_class_cycle), answers: &[Dies(Abort)] }],
    },
    Defect {
        id: "offset-wraps",
        title: "The interpreter keeps 16 bits of an offset, so that the address of a field beyond 64 KiB is wrong",
        occurs: |on, _| on.is(Mono, 8..),
        ways: &[Way { trigger: InMono(mono::has_far_field), answers: &[Predicted] }],
    },
    Defect {
        id: "generic-extended-layout",
        title: "A generic struct with ExtendedLayout is refused if it holds its type argument, and otherwise a generic union is laid out as a struct",
        occurs: |on, _| on.is(Mono, 11..),
        ways: &[Way { trigger: InMono(mono::holds_misread_generic), answers: &[Predicted] }],
    },
    Defect {
        id: "base-class-end",
        title: "Precompiled code and the runtime disagree on where a LayoutKind.Sequential or Explicit base class ends, and so on where the fields of a derived class are",
        occurs: in_ready_to_run_code,
        ways: &[Way { trigger: AtOdds(DisagreementKind::BaseClassEnd), answers: &[Predicted] }],
    },
    Defect {
        id: "explicit-base-offset",
        title: "In a LayoutKind.Explicit class, precompiled code adds the size of the base class to each FieldOffset once, and the runtime adds it twice",
        occurs: in_ready_to_run_code,
        ways: &[Way { trigger: AtOdds(DisagreementKind::ExplicitBaseOffset), answers: &[Predicted] }],
    },
    Defect {
        id: "inline-array-alignment",
        title: "Precompiled code and the runtime give a LayoutKind.Auto inline array different alignments",
        occurs: in_ready_to_run_code,
        ways: &[Way { trigger: AtOdds(DisagreementKind::InlineArrayAlignment), answers: &[Predicted] }],
    },
    Defect {
        id: "explicit-struct-size",
        title: "The runtime rounds a LayoutKind.Explicit struct with references up to whole pointers and aligns it to one, and precompiled code does not",
        occurs: in_ready_to_run_code,
        ways: &[Way { trigger: AtOdds(DisagreementKind::ExplicitStructSize), answers: &[Predicted] }],
    },
    Defect {
        id: "nullable-layout",
        title: "Precompiled code trusts its own layout of a Nullable<T>, even where T holds a Vector<T>, which is wider at run time",
        occurs: in_ready_to_run_code,
        ways: &[Way { trigger: AtOdds(DisagreementKind::NullableLayout), answers: &[Predicted] }],
    },
    Defect {
        id: "missed-refusal",
        title: "Precompiled code uses a type that the runtime refuses to load, so that a method works only until the JIT compiles it",
        occurs: in_ready_to_run_code,
        ways: &[Way { trigger: AtOdds(DisagreementKind::MissedRefusal), answers: &[Predicted] }],
    },
    Defect {
        id: "statics-in-overlap-check",
        title: "The compiler takes the static fields of a struct within a LayoutKind.Explicit type for instance fields, and refuses the type or overflows its stack",
        occurs: |on, _| on.is_precompiled(9..=9),
        // crossgen2 does not always get to say that it was the stack.
        ways: &[Way {
            trigger: Compiler(compiler::names_statics_in_overlap_check),
            answers: &[Throws(TYPE_LOAD), LeftToJit, Dies(StackOverflow), Dies(AccessViolation)],
        }],
    },
    Defect {
        id: "by-val-array-cycle",
        title: "The compiler overflows its stack as it works out whether a struct is blittable, if the struct embeds itself with ByValArray",
        occurs: |on, view| on.engine == ReadyToRun || (view == Marshalled && on.engine == NativeAot),
        // The compilers of .NET 11 do not say that it was the stack.
        ways: &[Way {
            trigger: Compiler(compiler::names_struct_that_embeds_itself),
            answers: &[Dies(StackOverflow), Dies(AccessViolation)],
        }],
    },
    Defect {
        id: "marshalled-base-ignored",
        title: "A class is marshalled with no room for its base class, so that native code gets only the derived class's own fields",
        occurs: |on, view| view == Marshalled && on.engine == NativeAot,
        ways: &[Way { trigger: Compiler(compiler::marshals_class_without_its_base), answers: &[Predicted] }],
    },
    Defect {
        id: "uneven-copy",
        title: "A call dies in place of the exception, if a class has a reference that cannot be marshalled and its marshalled size is no multiple of 8",
        occurs: |on, view| view == Marshalled && on.is(NativeAot, 11..),
        ways: &[Way {
            trigger: Compiler(native_aot::has_uneven_copy_with_reference),
            answers: &[Dies(AccessViolation)],
        }],
    },
    Defect {
        id: "extended-offsets-converted",
        title: "Marshal.OffsetOf gives a CStruct's fields the offsets of a converted copy, although a call passes it as it lies in memory",
        occurs: |on, view| view == Marshalled && on.is(NativeAot, 11..),
        ways: &[Way { trigger: Compiler(native_aot::has_offsets_of_converted_copy), answers: &[Predicted] }],
    },
];
