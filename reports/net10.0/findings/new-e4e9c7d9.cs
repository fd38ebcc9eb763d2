// Mended: a LayoutKind.Sequential struct, with constraints and interfaces.
// .NET 10 ReadyToRun has the same offsets, and shows nothing wrong. On .NET 9 ReadyToRun, precompiled code uses it, and the runtime refuses to load it.
// Found by clrlayout. Run this as a console program, with unsafe code allowed.
//   9.0.23-linux-x64-r2r: size 1; to the runtime, does not load: TypeLoadException: Could not load type 'S7548'.
//   10.0.16-linux-x64-r2r: size 1
// Publish it with PublishReadyToRun. With DOTNET_ReadyToRun=0 it then gives the runtime's own layout.
using System;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

public class G7549<T> : I7550<G7549<T>, T> where T : I7548<System.Threading.Tasks.Task>, I7549<G7549<T>> { }

public interface I7550<T, U> : I7549<G7549<U>> where U : I7548<System.Threading.Tasks.Task>, I7549<G7549<U>> { }

public interface I7548<T> { public static S7548 I7548S0; }

public interface I7549<T> : I7548<System.Threading.Tasks.Task> { public static S7548 I7549S0; }

[StructLayout(LayoutKind.Sequential)]
public struct S7548 : I7550<I7549<object>, S7548> { public static long S7548S0; }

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
        S7548 value = default;
        Print("size", sizeof(S7548));
    }

    static void Print(string what, long bytes) => Console.WriteLine($"{what} {bytes}");
}
