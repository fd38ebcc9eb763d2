using System.Collections.Generic;
using System.Linq;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using ClrLayout.Host.Writing;

namespace ClrLayout.Host.Calling;

/// <summary>Writes a batch with P/Invokes that pass each subject. Those that are to have no marshalling get an assembly to themselves.</summary>
internal static class CallEmitter
{
    private const string Unmarshalled = "unmarshalled";

    public static Emitted Emit(EmitCallsRequest request)
    {
        foreach (Declaration type in request.Types)
        {
            type.Assembly = type.DisableRuntimeMarshalling ? Unmarshalled : null;

            // The probe needs an instance.
            type.Abstract = false;
        }

        Batch batch = new("System.Private.CoreLib", request.Types, request.Externals);
        AssemblyWriter unmarshalled = batch.AssemblyFor(Unmarshalled);
        unmarshalled.References.DisableRuntimeMarshalling();
        Caller[] callers = [new(unmarshalled, request.CLibrary), new(batch.Main, request.CLibrary)];

        List<int> tokens = [];
        foreach (string subject in request.Subjects)
        {
            bool byValue = batch.Written.GetValueOrDefault(subject[..TypeNames.Length(subject)])?.DisableRuntimeMarshalling == true;
            Caller caller = callers[byValue ? 0 : 1];
            EntityHandle imports = batch.Main.References.In(caller.Assembly.Name, caller.Add(subject, byValue).ClassName);
            tokens.AddRange([batch.Main.TokenOf(subject), MetadataTokens.GetToken(imports)]);
        }

        return new Emitted([.. tokens], [.. callers.Select(caller => caller.Serialize())]);
    }
}
