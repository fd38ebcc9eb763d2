using System;
using System.IO;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ClrLayout.Host.Precompiling;

/// <summary>Keeps the JIT from answering in place of precompiled code.</summary>
/// <remarks>
/// A ReadyToRun image keeps its IL, and the runtime compiles that without a word wherever it has no native code that it can use.
/// So each measuring method starts with a few bytes that do nothing. Once crossgen2 has compiled it, those are overwritten
/// with a return. The native code still measures, and the JIT's code leaves the answers as they were.
/// </remarks>
internal static class JitTrap
{
    /// <summary><c>ldc.i8</c> of a number that is found nowhere else, and <c>pop</c>.</summary>
    private static ReadOnlySpan<byte> Nothing => [0x21, 0xC7, 0x1A, 0x9E, 0x5B, 0xD3, 0x64, 0xF2, 0x88, 0x26];

    /// <summary><c>ldnull</c>, <c>ret</c>, and <c>nop</c> for the rest.</summary>
    private static ReadOnlySpan<byte> Return => [0x14, 0x2A, 0, 0, 0, 0, 0, 0, 0, 0];

    private static int laid;

    public static void Lay(InstructionEncoder il)
    {
        il.CodeBuilder.WriteBytes(Nothing.ToArray());

        // From .NET 11 methods with the same IL share it in an image, which would spoil the count of traps.
        il.LoadConstantI4(laid++);
        il.OpCode(ILOpCode.Pop);
    }

    /// <summary>Rewrites each compiled image in a folder, and says how many traps there were.</summary>
    public static int Set(string folder)
    {
        int traps = 0;
        foreach (string path in Directory.GetFiles(folder, $"{Writing.Batch.NamePrefix}*.dll", SearchOption.AllDirectories))
        {
            byte[] image = File.ReadAllBytes(path);
            for (Span<byte> rest = image; rest.IndexOf(Nothing) is int start and >= 0; rest = rest[start..])
            {
                Return.CopyTo(rest[start..]);
                traps++;
            }

            File.WriteAllBytes(path, image);
        }

        return traps;
    }
}
