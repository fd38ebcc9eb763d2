using System.Collections.Generic;
using System.Linq;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using ClrLayout.Host.Reading;
using ClrLayout.Host.Writing;

namespace ClrLayout.Host.Precompiling;

/// <summary>Writes a batch for crossgen2 or ilc to compile: its types, and a method that measures each subject.</summary>
internal sealed class CodeEmitter
{
    private readonly EmitCodeRequest request;
    private readonly BatchCode code;
    private readonly Callees? callees;

    /// <summary>The types that P/Invokes pass, where those are not the batch's own.</summary>
    private readonly BatchCode? copies;
    private readonly CallMethods? calls;

    /// <summary>A native program cannot look a token up, so it is handed the address of each method, and is asked by their numbers.</summary>
    private readonly List<EntityHandle> numbered = [];

    private CodeEmitter(EmitCodeRequest request, AssemblySet realAssemblies)
    {
        this.request = request;
        code = new BatchCode(request.Types, request.Externals, realAssemblies, request.NativeAot);
        callees = code.Callees;
        copies = request.Copies is Copies written ? new BatchCode(written.Types, written.Externals, realAssemblies, request.NativeAot) : null;
        calls = (copies ?? code) is { Callees: Callees itsCallees } passed && request.CLibrary is string library ? new CallMethods(passed, itsCallees, library) : null;
    }

    public static EmittedCode Emit(EmitCodeRequest request)
    {
        using AssemblySet realAssemblies = new(request.References, request.Framework, []);
        return new CodeEmitter(request, realAssemblies).Run();
    }

    private EmittedCode Run()
    {
        Batch batch = code.Batch;

        // The first method measures nothing. It shows whether the runtime uses the image's native code at all.
        code.Add(batch.Main, body => body.End());

        List<int> typeTokens = [], methodTokens = [], callTokens = [];
        foreach (Subject subject in request.Subjects)
        {
            AssemblyWriter home = batch.AssemblyFor(subject.Home);
            MeasuringMethod method = code.Add(home, body => Measure(body, subject));
            MeasuringMethod? alignment = request.Alignment && home.DeclareAlignmentHolder(subject.Type) is Declaration holder ? AddAlignment(home, holder) : null;
            typeTokens.AddRange([batch.Main.TokenOf(subject.Type), 0]);
            methodTokens.AddRange([TokenOf(method), TokenOf(alignment)]);
            callTokens.AddRange([TokenOf(subject.Call is Call call ? calls?.Add(subject, call, method) : null), 0]);
        }

        code.Save(request.Folder, callees is null ? null : il => WriteMain(il, callees));
        copies?.Save(request.Folder, writeMain: null);
        calls?.Save(request.Folder);
        Dictionary<string, string> libraries = batch.Libraries.ToDictionary(library => library.Key, library => library.Value.Name);
        return new EmittedCode(batch.Main.Name, libraries, [.. typeTokens], [.. methodTokens], [.. callTokens]);
    }

    private int TokenOf(MeasuringMethod? method)
    {
        if (method is null)
        {
            return 0;
        }

        numbered.Add(code.HandleOf(method.Value));
        return request.NativeAot ? numbered.Count : MetadataTokens.GetToken(numbered[^1]);
    }

    private void WriteMain(InstructionEncoder il, Callees callees)
    {
        foreach (EntityHandle method in numbered)
        {
            il.OpCode(ILOpCode.Ldftn);
            il.Token(method);
            il.Call(callees.AddMethod);
        }

        il.Call(callees.Serve);
    }

    private void Measure(MethodBody body, Subject subject)
    {
        if (callees is not null && request.Marshalled)
        {
            body.StoreMarshalledLayout(subject, callees);
        }
        else if (subject.Array is not ArrayOf array)
        {
            body.StoreLayout(subject, callees);
        }
        else if (callees is null)
        {
            // Under ReadyToRun the runtime makes the array, and precompiled code knows only the size of an element.
            body.StoreSizeOf(array.Element);
        }
        else
        {
            body.EndWithArray(subject.Type, array, callees);
            return;
        }

        body.End();
    }

    private MeasuringMethod AddAlignment(AssemblyWriter home, Declaration holder) => code.Add(home, body =>
    {
        body.StoreOffsets([home.FieldOf((TypeDefinitionHandle)home.Signatures.Handle(holder.Name), 1)], inObject: false);
        body.End();
    });
}
