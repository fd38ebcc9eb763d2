using System;
using System.Collections.Generic;
using System.IO;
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
    private readonly AssemblySet realAssemblies;
    private readonly Batch batch;
    private readonly Dictionary<AssemblyWriter, (Methods Methods, FieldTokens Fields)> code = [];

    /// <summary>Only a batch for NativeAOT calls anything.</summary>
    private readonly Callees? callees;

    private CodeEmitter(EmitCodeRequest request, AssemblySet realAssemblies)
    {
        this.request = request;
        this.realAssemblies = realAssemblies;
        batch = new Batch("System.Private.CoreLib", request.Types, request.Externals, inOneAssembly: false);
        callees = request.NativeAot ? new Callees(batch.Main) : null;
    }

    public static EmittedCode Emit(EmitCodeRequest request)
    {
        using AssemblySet realAssemblies = new(request.References, request.Framework, []);
        return new CodeEmitter(request, realAssemblies).Run();
    }

    private EmittedCode Run()
    {
        // The first method measures nothing. It shows whether the runtime uses the image's native code at all.
        Add(batch.Main, body => body.End());

        List<int> typeTokens = [];
        List<MeasuringMethod?> methods = [];
        foreach (Subject subject in request.Subjects)
        {
            AssemblyWriter home = batch.AssemblyFor(subject.Home);
            typeTokens.AddRange([batch.Main.TokenOf(subject.Type), 0]);
            methods.Add(Add(home, body => Measure(body, subject)));
            methods.Add(request.Alignment && home.DeclareAlignmentHolder(subject.Type) is Declaration holder ? AddAlignment(home, holder) : null);
        }

        Methods main = CodeOf(batch.Main).Methods;
        int[] methodTokens = [.. methods.Select(method => method is null ? 0 : MetadataTokens.GetToken(main.HandleOf(method.Value)))];
        Save(batch.Main, callees is null ? null : il => WriteMain(il, methodTokens, callees));
        foreach (AssemblyWriter library in batch.Libraries.Values)
        {
            Save(library, writeMain: null);
        }

        return new EmittedCode(batch.Main.Name, batch.Libraries.ToDictionary(library => library.Key, library => library.Value.Name), [.. typeTokens], methodTokens);
    }

    /// <summary>A native program cannot look a token up, so it is handed the address of each method, in the order of their rows.</summary>
    private static void WriteMain(InstructionEncoder il, int[] methodTokens, Callees callees)
    {
        foreach (int token in methodTokens.Where(token => token != 0))
        {
            il.OpCode(ILOpCode.Ldftn);
            il.Token(token);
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
            MeasureFields(body, subject);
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

    private void MeasureFields(MethodBody body, Subject subject)
    {
        if (subject.IsValueType)
        {
            body.StoreSizeOf(subject.Type);
        }
        else if (callees is not null)
        {
            body.StoreInstanceSize(subject.Type, callees);
        }

        body.StoreOffsets(subject.Levels, inObject: !subject.IsValueType);
    }

    private MeasuringMethod AddAlignment(AssemblyWriter home, Declaration holder) => Add(home, body =>
    {
        body.StoreOffsets([home.FieldOf((TypeDefinitionHandle)home.Signatures.Handle(holder.Name), 1)], inObject: false);
        body.End();
    });

    private MeasuringMethod Add(AssemblyWriter assembly, Action<MethodBody> write) => CodeOf(assembly).Methods.Add(il =>
    {
        if (!request.NativeAot)
        {
            JitTrap.Lay(il);
        }

        write(new MethodBody(il, assembly, CodeOf(assembly).Fields));
    });

    private (Methods Methods, FieldTokens Fields) CodeOf(AssemblyWriter assembly) =>
        code.TryGetValue(assembly, out (Methods, FieldTokens) known) ? known : code[assembly] = (new Methods(assembly, request.NativeAot), new FieldTokens(assembly, batch, realAssemblies));

    private void Save(AssemblyWriter assembly, Action<InstructionEncoder>? writeMain) =>
        File.WriteAllBytes(Path.Combine(request.Folder, $"{assembly.Name}.dll"), assembly.Serialize(() => CodeOf(assembly).Methods.Write(writeMain)));
}
