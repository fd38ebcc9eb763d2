using System;
using System.Collections.Generic;
using System.Diagnostics;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace ClrLayout.Benchmark;

/// <summary>The least that it takes to pass a type to native code: the runtime writes and compiles a P/Invoke, and another for the way back of a copy.</summary>
internal static unsafe class Calls
{
    /// <summary>A long inline array takes the runtime seconds, so <c>check</c> makes no call with one.</summary>
    private const int LargestInstance = 1024;

    /// <param name="watch">It stands still while the P/Invokes are declared, which is not the runtime's part.</param>
    public static void Prepare(Type[] types, HashSet<string> converted, Stopwatch watch)
    {
        watch.Stop();
        MethodInfo[] imports = Declare(types, converted);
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

    private static MethodInfo[] Declare(Type[] types, HashSet<string> converted)
    {
        using AssemblyLoadContext.ContextualReflectionScope scope = AssemblyLoadContext.EnterContextualReflection(types[0].Assembly);
        AssemblyBuilder assembly = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName($"imports-{Guid.NewGuid():N}"), AssemblyBuilderAccess.Run);
        TypeBuilder imports = assembly.DefineDynamicModule("imports").DefineType("Imports");
        foreach (Type type in Array.FindAll(types, IsQuickToDeclare))
        {
            Import(imports, type, ParameterAttributes.In);
            if (converted.Contains(type.Name))
            {
                Import(imports, type, ParameterAttributes.In | ParameterAttributes.Out);
            }
        }

        return imports.CreateType().GetMethods(BindingFlags.Public | BindingFlags.Static);
    }

    private static void Import(TypeBuilder imports, Type type, ParameterAttributes direction)
    {
        MethodBuilder import = imports.DefinePInvokeMethod(
            $"{direction} {type.Name}",
            "libc",
            "getpid",
            MethodAttributes.Public | MethodAttributes.Static,
            CallingConventions.Standard,
            typeof(void),
            [type.IsValueType ? type.MakeByRefType() : type],
            CallingConvention.Cdecl,
            CharSet.Ansi);
        import.SetImplementationFlags(MethodImplAttributes.PreserveSig);
        import.DefineParameter(1, direction, null);
    }
}
