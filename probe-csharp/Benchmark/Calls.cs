using System;
using System.Diagnostics;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace ClrLayout.Benchmark;

/// <summary>The least that it takes to pass a type to native code: the runtime writes and compiles one P/Invoke.</summary>
internal static unsafe class Calls
{
    /// <summary>A long inline array takes the runtime seconds, so <c>check</c> makes no call with one.</summary>
    private const int LargestInstance = 1024;

    /// <param name="watch">It stands still while the P/Invokes are declared, which is not the runtime's part.</param>
    public static void Prepare(Type[] types, Stopwatch watch)
    {
        watch.Stop();
        MethodInfo[] imports = Declare(types);
        watch.Start();
        foreach (MethodInfo import in imports)
        {
            try
            {
                Marshal.Prelink(import);
            }
            catch (Exception error) when (error is MarshalDirectiveException || Types.IsRefusal(error))
            {
                // That is the runtime's answer.
            }
        }
    }

    /// <summary>A signature cannot be written for a type that is nested in one that does not load.</summary>
    private static bool IsQuickToDeclare(Type type) =>
        ((uint*)type.TypeHandle.Value)[1] <= LargestInstance && (type.Attributes & TypeAttributes.VisibilityMask) == TypeAttributes.Public;

    private static MethodInfo[] Declare(Type[] types)
    {
        using AssemblyLoadContext.ContextualReflectionScope scope = AssemblyLoadContext.EnterContextualReflection(types[0].Assembly);
        AssemblyBuilder assembly = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName($"imports-{Guid.NewGuid():N}"), AssemblyBuilderAccess.Run);
        TypeBuilder imports = assembly.DefineDynamicModule("imports").DefineType("Imports");
        foreach (Type type in Array.FindAll(types, IsQuickToDeclare))
        {
            imports.DefinePInvokeMethod(
                $"Pass{type.MetadataToken}",
                "libc",
                "getpid",
                MethodAttributes.Public | MethodAttributes.Static,
                CallingConventions.Standard,
                typeof(void),
                [type.IsValueType ? type.MakeByRefType() : type],
                CallingConvention.Cdecl,
                CharSet.Ansi).SetImplementationFlags(MethodImplAttributes.PreserveSig);
        }

        return imports.CreateType().GetMethods(BindingFlags.Public | BindingFlags.Static);
    }
}
