#if NET8_0_OR_GREATER
using System;
using System.Reflection;
using System.Text;

namespace ClrLayout.Probe;

/// <summary>The layouts that the precompiled code of a ReadyToRun image uses.</summary>
/// <remarks>A method that falls back to the JIT gives no answer: see <c>Host/Precompiling/JitTrap.cs</c>.</remarks>
internal static class ReadyToRunCode
{
    /// <summary>Tokens come in pairs: the method that measures a type, and the one for its alignment, or 0.</summary>
    public static string Measure(Module module, ReadOnlySpan<int> tokens)
    {
        // The first method measures nothing, and so has no reason to fall back.
        bool isUsed = Answers.TryAsk(AddressOf(module, module.GetType("<Methods>0")!.GetMethod("Measure0")!.MetadataToken));
        StringBuilder json = new("[");
        for (int i = 0; i < tokens.Length; i += 2)
        {
            json.Separate();
            if (!isUsed)
            {
                json.Append("{\"unmeasured\":\"the runtime leaves the whole image to the JIT, as it does under DOTNET_ReadyToRun=0\"}");
            }
            else if (Answers.TryAsk(AddressOf(module, tokens[i])))
            {
                Answers.Write(json, AddressOf(module, tokens[i + 1]));
            }
            else
            {
                json.Append("\"left_to_jit\"");
            }
        }

        return json.Append(']').ToString();
    }

    private static IntPtr AddressOf(Module module, int token) => token == 0 ? IntPtr.Zero : module.ModuleHandle.ResolveMethodHandle(token).GetFunctionPointer();
}
#endif
