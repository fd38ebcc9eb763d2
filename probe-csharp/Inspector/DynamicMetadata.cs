using System;
using Microsoft.Diagnostics.Runtime;

namespace ClrLayout.Inspector;

/// <summary>
/// A module that Reflection.Emit made keeps a copy of its metadata for debuggers, and the debugging library does not say
/// where. So we try each of the module's pointers, for one that leads to metadata's signature.
/// </summary>
internal static class DynamicMetadata
{
    private const uint Signature = 0x424A_5342;
    private const int LongestModule = 4096;

    /// <summary>It is empty if the module has no types yet.</summary>
    public static MemoryRange Find(IDataReader memory, ClrModule module)
    {
        for (ulong field = module.Address; field < module.Address + LongestModule; field += (ulong)IntPtr.Size)
        {
            // The length comes first. From .NET 9 the bytes follow it; before, two more numbers and a pointer to them.
            ulong holder = memory.ReadPointer(field);
            ulong[] starts = [holder + sizeof(uint), memory.ReadPointer(holder + (IntPtr.Size == 8 ? 16u : 12u))];
            if (Array.Find(starts, start => memory.Read<uint>(start) == Signature) is ulong start and not 0)
            {
                return MemoryRange.CreateFromLength(start, memory.Read<uint>(holder));
            }
        }

        return default;
    }
}
