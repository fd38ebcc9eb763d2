using System;
using System.Collections.Generic;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using ClrLayout.Host.Writing;

namespace ClrLayout.Host.Precompiling;

/// <summary>A measuring method, by its assembly and its number there.</summary>
internal readonly record struct MeasuringMethod(AssemblyWriter Assembly, int Number);

/// <summary>The measuring methods of one assembly. Each is <c>static object Measure(nint instance, nint answers)</c>.</summary>
internal sealed class Methods(AssemblyWriter assembly, bool nativeAot)
{
    /// <summary>A runtime finds a method by a search through its class.</summary>
    private const int MethodsPerClass = 64;
    private const int StackSlots = 40;

    private readonly MetadataBuilder metadata = assembly.Metadata;

    /// <summary>ilc is quicker over a method that it need not optimize. crossgen2 would leave one to the JIT.</summary>
    private readonly MethodImplAttributes implementation = MethodImplAttributes.NoInlining | (nativeAot ? MethodImplAttributes.NoOptimization : 0);
    private readonly List<Action<InstructionEncoder>> bodies = [];

    /// <param name="writeBody">Is called later, when the assembly's fields have their tokens.</param>
    public MeasuringMethod Add(Action<InstructionEncoder> writeBody)
    {
        bodies.Add(writeBody);
        return new MeasuringMethod(assembly, bodies.Count - 1);
    }

    /// <summary>The token by which this assembly names a method of any assembly of the batch.</summary>
    public EntityHandle HandleOf(MeasuringMethod method)
    {
        if (method.Assembly == assembly)
        {
            return MetadataTokens.MethodDefinitionHandle(assembly.DeclaredMethodCount + method.Number + 1);
        }

        EntityHandle owner = assembly.References.In(method.Assembly.Name, ClassName(method.Number));
        return metadata.AddMemberReference(owner, MethodName(method.Number), MeasuringSignature());
    }

    /// <param name="writeMain">The body of the entry point, if there is to be one.</param>
    public MethodDefinitionHandle Write(Action<InstructionEncoder>? writeMain)
    {
        BlobHandle signature = MeasuringSignature();
        for (int number = 0; number < bodies.Count; number++)
        {
            if (number % MethodsPerClass == 0)
            {
                assembly.DefineStaticClass(ClassName(number));
            }

            Define(MethodName(number), signature, bodies[number]);
        }

        if (writeMain is null)
        {
            return default;
        }

        assembly.DefineStaticClass("<Program>");
        return Define(metadata.GetOrAddString("Main"), assembly.Signatures.Method("void"), writeMain);
    }

    private static string ClassName(int number) => $"<Methods>{number / MethodsPerClass}";

    private StringHandle MethodName(int number) => metadata.GetOrAddString($"Measure{number % MethodsPerClass}");

    private BlobHandle MeasuringSignature() => assembly.Signatures.Method("object", "nint", "nint");

    private MethodDefinitionHandle Define(StringHandle name, BlobHandle signature, Action<InstructionEncoder> writeBody)
    {
        InstructionEncoder il = new(new BlobBuilder());
        writeBody(il);
        il.OpCode(ILOpCode.Ret);
        int body = assembly.Bodies.AddMethodBody(il, StackSlots);
        return metadata.AddMethodDefinition(
            MethodAttributes.Public | MethodAttributes.Static, implementation, name, signature, body, MetadataTokens.ParameterHandle(1));
    }
}
