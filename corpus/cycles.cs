// Types that name themselves or each other. Whether they load has changed from release to release.
using System.Runtime.InteropServices;

namespace Cycles;

public struct Many<T> { public T[] Items; }
public struct Handle<T> { public int Number; }
public struct Holder<T> { public T Value; }

// dotnet/runtime#62221: a struct that is an argument of its own field's type loads from .NET 8.
public struct Tree { public long Weight; public int Depth; public Many<Tree> Children; }

// Two structs that are arguments of each other's fields load on no CoreCLR.
public struct Left { public Handle<Right> Other; }
public struct Right { public Handle<Left> Other; }

// A class in between breaks the cycle.
public class Branch { public Many<Twig> Twigs; }
public struct Twig { public Handle<Branch> Owner; }

// So does one that is only the argument of a generic struct, even for .NET Core 3.1 on x86, which refuses Twig.
public struct Link<T> { public Handle<T> Target; }
public class Owner { public Link<Owner> Next; }

// The argument Holder<HeldWithin> is not held itself, but it holds the struct that is being loaded.
public struct HeldWithin { public Handle<Holder<HeldWithin>> Other; }

// The field's type is laid out with a byte in place of its owner. No sequential struct can hold ThreeBytes, and the real
// Pair would load only because its reference makes it LayoutKind.Auto.
public struct Pair<T, U> { public T First; public U Second; }
public struct Pairs<T, U> { public Many<Pair<T, U>> All; }
[StructLayout(LayoutKind.Auto), System.Runtime.CompilerServices.InlineArray(3)] public struct ThreeBytes { public byte Element; }
public struct RefusedOverStandIn { public Pairs<RefusedOverStandIn, ThreeBytes> Others; }

// dotnet/runtime#104519: a static field that leads back to its owner loads from .NET 10.
public struct Colour { public int Rgb; public static Many<Colour> Palette; }
public struct Shade { public int Rgb; [System.ThreadStatic] public static Handle<Shade> Current; }

// A static field of the struct's own type has always loaded.
public struct Origin { public int X, Y; public static Origin Zero; }

// A type does not load if the struct in one of its static fields does not.
public class StaticOfUnloadable { public int Count; public static Left Shared; }

// Nor does it if an argument of one of its interfaces does not, or an argument of an enum that it holds.
public interface IMarked<T> { }
public class MarkedWithUnloadable : IMarked<Left> { public int Count; }
public class Outer<T> { public enum Choice { None } }
public struct HoldsEnumOverUnloadable { public Outer<Left>.Choice Chosen; }

// A class that embeds the class that derives from it loads, but cannot be marshalled.
[StructLayout(LayoutKind.Sequential)] public class EmbedsItsChild { public int A; public BelowWhatItsBaseEmbeds Child; }
[StructLayout(LayoutKind.Sequential)] public class BelowWhatItsBaseEmbeds : EmbedsItsChild { public byte B; }

// .NET Core 3.1 loads an array's element as it loads the owner, and cannot marshal the field if that needs the owner.
public struct Element { public Handle<NeededByItsElement> Owner; }
public struct NeededByItsElement { [MarshalAs(UnmanagedType.ByValArray, SizeConst = 2)] public Element[] Items; }
