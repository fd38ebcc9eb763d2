using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace ClrLayout.Host.Reading;

/// <summary>The header that crossgen2 adds to an assembly. A table of sections follows its signature, version and flags.</summary>
internal static class ReadyToRunHeader
{
    private const int SectionCountOffset = 12;
    private const int OwnerCompositeExecutable = 116;

    public static bool IsIn(PEReader image) => image.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.Size > 0;

    /// <summary>The name of the file that holds the assembly's code together with that of others, if there is one.</summary>
    public static string? CompositeImage(PEReader image)
    {
        if (!IsIn(image))
        {
            return null;
        }

        BlobReader header = image.GetSectionData(image.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.RelativeVirtualAddress).GetReader();
        header.Offset = SectionCountOffset;
        for (uint sections = header.ReadUInt32(); sections > 0; sections--)
        {
            (int type, int address, int size) = (header.ReadInt32(), header.ReadInt32(), header.ReadInt32());
            if (type == OwnerCompositeExecutable)
            {
                return image.GetSectionData(address).GetReader().ReadUTF8(size).TrimEnd('\0');
            }
        }

        return null;
    }
}
