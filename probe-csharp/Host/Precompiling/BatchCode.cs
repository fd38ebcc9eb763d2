using System;
using System.Collections.Generic;
using System.IO;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using ClrLayout.Host.Reading;
using ClrLayout.Host.Writing;

namespace ClrLayout.Host.Precompiling;

/// <summary>A batch, and the measuring methods of each of its assemblies.</summary>
internal sealed class BatchCode
{
    private readonly AssemblySet realAssemblies;
    private readonly Dictionary<AssemblyWriter, (Methods Methods, FieldTokens Fields)> code = [];

    public BatchCode(List<Declaration> types, List<External> externals, AssemblySet realAssemblies, bool nativeAot)
    {
        this.realAssemblies = realAssemblies;
        Batch = new Batch("System.Private.CoreLib", types, externals);
        Callees = nativeAot ? new Callees(Batch.Main) : null;
    }

    public Batch Batch { get; }

    /// <summary>Only a batch for NativeAOT calls anything, and it does so from its main assembly.</summary>
    public Callees? Callees { get; }

    public MeasuringMethod Add(AssemblyWriter assembly, Action<MethodBody> write) => CodeOf(assembly).Methods.Add(il =>
    {
        if (Callees is null)
        {
            JitTrap.Lay(il);
        }

        write(new MethodBody(il, assembly, CodeOf(assembly).Fields));
    });

    /// <summary>The token by which the main assembly names a method.</summary>
    public EntityHandle HandleOf(MeasuringMethod method) => CodeOf(Batch.Main).Methods.HandleOf(method);

    /// <param name="writeMain">The body of the entry point, if there is to be one.</param>
    public void Save(string folder, Action<InstructionEncoder>? writeMain)
    {
        Save(folder, Batch.Main, writeMain);
        foreach (AssemblyWriter library in Batch.Libraries.Values)
        {
            Save(folder, library, writeMain: null);
        }
    }

    private void Save(string folder, AssemblyWriter assembly, Action<InstructionEncoder>? writeMain) =>
        File.WriteAllBytes(Path.Combine(folder, $"{assembly.Name}.dll"), assembly.Serialize(() => CodeOf(assembly).Methods.Write(writeMain)));

    private (Methods Methods, FieldTokens Fields) CodeOf(AssemblyWriter assembly) => code.TryGetValue(assembly, out (Methods, FieldTokens) known)
        ? known
        : code[assembly] = (new Methods(assembly, nativeAot: Callees is not null), new FieldTokens(assembly, Batch, realAssemblies));
}
