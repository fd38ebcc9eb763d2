// Passes each struct of by-value.cs to its twin in by-value.cpp, and prints what became of the call.
// Compile it together with by-value.cs. Its argument is the library's path.
#nullable enable
using System;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.InteropServices;

static class Calls
{
    static void Main(string[] args)
    {
        string library = Path.GetFullPath(args[0]);
        var module = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("Imports"), AssemblyBuilderAccess.Run)
            .DefineDynamicModule("Imports");
        var structs = typeof(Calls).Assembly.GetTypes().Where(type => type.Namespace == "ByValue" && !type.IsNested);
        foreach (Type type in structs.OrderBy(type => type.Name, StringComparer.Ordinal))
            Console.WriteLine($"{type.Name} {Call(Import(module, library, type), type)}");
    }

    // Declares what [DllImport] would. C# cannot do it once for all types, since an import may not be generic.
    static MethodInfo Import(ModuleBuilder module, string library, Type type)
    {
        string name = "take_" + type.Name;
        Type[] parameters = [type.MakeByRefType(), typeof(long), typeof(double), type, typeof(long), typeof(double)];
        TypeBuilder holder = module.DefineType(name);
        holder.DefinePInvokeMethod(
                name, library, MethodAttributes.Public | MethodAttributes.Static, CallingConventions.Standard,
                typeof(int), parameters, CallingConvention.Winapi, CharSet.Ansi)
            .SetImplementationFlags(MethodImplAttributes.PreserveSig);
        return holder.CreateType().GetMethod(name)!;
    }

    static string Call(MethodInfo import, Type type)
    {
        object value = typeof(Calls).GetMethod(nameof(Filled))!.MakeGenericMethod(type).Invoke(null, null)!;
        try
        {
            return import.Invoke(null, [value, 1001L, 2.5, value, 3003L, 4.5]) is 1 ? "arrives" : "lost";
        }
        // Only a refusal to marshal is a result. A missing library or function ends the program.
        catch (TargetInvocationException error) when (IsRefusal(error.InnerException))
        {
            return "throws";
        }
    }

    // The type must match exactly: DllNotFoundException and EntryPointNotFoundException derive from TypeLoadException.
    static bool IsRefusal(Exception? error) =>
        error is MarshalDirectiveException || error?.GetType() == typeof(TypeLoadException);

    // No two bytes are alike, so one that moves is noticed. They are small enough to make a valid DateTime.
    public static T Filled<T>() where T : struct
    {
        T value = default;
        Span<byte> bytes = MemoryMarshal.AsBytes(new Span<T>(ref value));
        for (int i = 0; i < bytes.Length; i++)
            bytes[i] = (byte)(i + 1);
        return value;
    }
}
