using System;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Runtime.InteropServices;
using ClrLayout.Host.Writing;

namespace ClrLayout.Host.Calling;

/// <summary>The P/Invokes that pass one subject to native code, in a class of their own. <c>Probe/Calling/Callee.cs</c> is the other end.</summary>
internal sealed class Imports
{
    /// <summary>The parameters of <c>bsearch</c> after its key: the elements, their number, their size and a comparison.</summary>
    public static readonly string[] AfterTheKey = ["nint", "nint", "nint", "nint"];

    private readonly AssemblyWriter assembly;
    private readonly MetadataBuilder metadata;
    private readonly ModuleReferenceHandle library;
    private readonly string subject;
    private readonly bool isClass;

    /// <summary>A struct of a label and then the subject, if that is to be passed by value too.</summary>
    private readonly Declaration? labelled;

    public Imports(AssemblyWriter assembly, ModuleReferenceHandle library, string className, string subject, bool byValue)
    {
        (this.assembly, metadata, this.library, ClassName, this.subject) = (assembly, assembly.Metadata, library, className, subject);
        string kind = assembly.Signatures.KindOf(subject) ?? throw new ArgumentException("an array has no marshalled layout", nameof(subject));
        isClass = kind is not ("struct" or "ref-struct");
        if (byValue && !isClass)
        {
            // With three words in front, no ABI passes it in registers.
            Field[] label = [new() { Name = "A", Type = "long" }, new() { Name = "B", Type = "long" }, new() { Name = "C", Type = "long" }];
            labelled = new Declaration { Name = $"{className}Labelled", Kind = kind, Pack = 1, Fields = [.. label, new() { Name = "Value", Type = subject }] };
            assembly.Declare(labelled);
        }
    }

    public string ClassName { get; }

    public void Write()
    {
        assembly.DefineStaticClass(ClassName);
        ImportByReference("ByReference", ParameterAttributes.In);
        ImportByReference("BothWays", ParameterAttributes.In | ParameterAttributes.Out);
        if (labelled is not null)
        {
            // This one is only prepared, to see whether the runtime takes the struct.
            Import("Alone", [subject]);

            // A C function never sees an argument too many, and leaves it on the stack.
            DefineWrapper("PassByValue", subject, Import("ByValue", ["nint", .. AfterTheKey, subject]));
            DefineWrapper("PassLabelled", labelled.Name, Import("LabelledByValue", ["nint", .. AfterTheKey, labelled.Name]));
        }
    }

    private void ImportByReference(string name, ParameterAttributes direction)
    {
        Import(name, [isClass ? subject : $"{subject}&", .. AfterTheKey]);

        // Without LPStruct the runtime would pass some classes as handles or interfaces.
        ParameterHandle key = metadata.AddParameter(direction | (isClass ? ParameterAttributes.HasFieldMarshal : 0), default, 1);
        if (isClass)
        {
            metadata.AddMarshallingDescriptor(key, metadata.GetOrAddBlob(new[] { (byte)UnmanagedType.LPStruct }));
        }
    }

    private MethodDefinitionHandle Import(string name, string[] parameters)
    {
        MethodDefinitionHandle method = metadata.AddMethodDefinition(
            MethodAttributes.Public | MethodAttributes.Static | MethodAttributes.PinvokeImpl,
            MethodImplAttributes.PreserveSig,
            metadata.GetOrAddString(name),
            assembly.Signatures.Method("nint", parameters),
            bodyOffset: -1,
            assembly.NextParameter);
        MethodImportAttributes attributes = MethodImportAttributes.CallingConventionCDecl | MethodImportAttributes.ExactSpelling;
        metadata.AddMethodImport(method, attributes, metadata.GetOrAddString("bsearch"), library);
        return method;
    }

    /// <summary>It has the parameters of <c>bsearch</c>, and passes on what the key points to as well.</summary>
    private void DefineWrapper(string name, string type, MethodDefinitionHandle import)
    {
        InstructionEncoder il = new(new BlobBuilder());
        for (int argument = 0; argument <= AfterTheKey.Length; argument++)
        {
            il.LoadArgument(argument);
        }

        il.LoadArgument(0);
        il.OpCode(ILOpCode.Ldobj);
        il.Token(assembly.Signatures.Handle(type));
        il.Call(import);
        il.OpCode(ILOpCode.Ret);
        metadata.AddMethodDefinition(
            MethodAttributes.Public | MethodAttributes.Static,
            MethodImplAttributes.NoOptimization,
            metadata.GetOrAddString(name),
            assembly.Signatures.Method("nint", ["nint", .. AfterTheKey]),
            assembly.Bodies.AddMethodBody(il),
            assembly.NextParameter);
    }
}
