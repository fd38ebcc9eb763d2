// Starts loading: a LayoutKind.Auto class, with constraints and interfaces and virtual methods.
// .NET 9 ReadyToRun refuses to load it. .NET 10 ReadyToRun loads it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   9.0.23-linux-x64-r2r: does not load: TypeLoadException: Could not load type 'I7124'.
//   10.0.16-linux-x64-r2r: size 56, G7126F0 at 0, C7124F0 at 8, C7124F1 at 16, C7124F2 at 32
// Publish it with PublishReadyToRun. With DOTNET_ReadyToRun=0 it then gives the runtime's own layout.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

public interface I7126<T> : I7124 where T : I7126<T> { object I7124.I7124M0(System.Threading.Tasks.Task p1) => throw null; }

[StructLayout(LayoutKind.Sequential)]
public struct G7124<T> : I7124 where T : I7124
{
    [ThreadStatic] public static G7126<G7124<T>, I7124>.E G7124S0;
    public static object G7124M0(T p1, T p2) => throw null;
    public static void G7124M1() => throw null;
    public object I7124M0(System.Threading.Tasks.Task p1) => throw null;
}

public interface I7124
{
    public static G7124<C7124> I7124S0;
    public abstract object I7124M0(System.Threading.Tasks.Task p1);
}

public class G7126<T, U>
{
    public I7124 G7126F0;
    public virtual System.Threading.Tasks.Task G7126M0() => throw null;
    public enum E : short { }
}

[StructLayout(LayoutKind.Sequential)]
public struct S7126 { }

public struct S7125 : I7126<S7125>
{
    public I7124 S7125F0;
    public S7126 S7125F1;
    object I7124.I7124M0(System.Threading.Tasks.Task p1) => throw null;
}

public class C7124 : G7126<int, S7126>, I7124
{
    public C7124 C7124F0;
    public S7125 C7124F1;
    public S7126 C7124F2;
    object I7124.I7124M0(System.Threading.Tasks.Task p1) => throw null;
    public override System.Threading.Tasks.Task G7126M0() => throw null;
}

static unsafe class Repro
{
    static void Main()
    {
        try
        {
            PrintLayout();
        }
        catch (Exception error)
        {
            Console.WriteLine($"{error.GetType().Name}: {error.Message}");
        }
    }

    // Apart from Main, so that a type that does not load can be caught.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static void PrintLayout()
    {
        object instance = RuntimeHelpers.GetUninitializedObject(typeof(C7124));
        Print("size", Marshal.ReadInt32(instance.GetType().TypeHandle.Value, 4));
        fixed (byte* start = &Unsafe.As<StrongBox<byte>>(instance).Value)
        {
            fixed (void* field = &((G7126<int, S7126>)instance).G7126F0) Print("G7126F0: offset", (byte*)field - start);
            fixed (void* field = &((C7124)instance).C7124F0) Print("C7124F0: offset", (byte*)field - start);
            fixed (void* field = &((C7124)instance).C7124F1) Print("C7124F1: offset", (byte*)field - start);
            fixed (void* field = &((C7124)instance).C7124F2) Print("C7124F2: offset", (byte*)field - start);
        }
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
