using System.IO;
using System.Linq;

namespace ClrLayout.Host.Writing;

/// <summary>Writes a batch for a runtime to load. It has types and fields, and no code.</summary>
internal static class Emitter
{
    public static Emitted Emit(EmitRequest request)
    {
        Batch batch = new(request.CoreLibrary, request.Types, request.Externals, request.Name);
        int[] tokens = new int[request.Subjects.Count * 2];
        for (int i = 0; i < request.Subjects.Count; i++)
        {
            string subject = request.Subjects[i];
            tokens[2 * i] = batch.Main.TokenOf(subject);
            if (request.Alignment && batch.Main.DeclareAlignmentHolder(subject) is Declaration holder)
            {
                tokens[(2 * i) + 1] = batch.Main.TokenOf(holder.Name);
            }
        }

        if (request.File is not null)
        {
            File.WriteAllBytes(request.File, batch.Main.Serialize());
            return new Emitted(tokens, []);
        }

        return new Emitted(tokens, [.. batch.Libraries.Values.Append(batch.Main).Select(assembly => assembly.Serialize())]);
    }
}
