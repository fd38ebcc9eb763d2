using System.IO;
using System.Reflection.Metadata;
using ClrLayout.Host.Calling;
using ClrLayout.Host.Writing;

namespace ClrLayout.Host.Precompiling;

/// <summary>For NativeAOT: the P/Invokes that pass each subject, and a method that has the probe call them.</summary>
internal sealed class CallMethods
{
    private readonly BatchCode code;
    private readonly Callees callees;
    private readonly Caller marshalling;
    private readonly Caller notMarshalling;

    public CallMethods(BatchCode code, Callees callees, string cLibrary)
    {
        (this.code, this.callees) = (code, callees);
        (marshalling, notMarshalling) = (new Caller(code.Batch.NewAssembly([]), cLibrary), new Caller(code.Batch.NewAssembly([]), cLibrary));
        notMarshalling.Assembly.References.DisableRuntimeMarshalling();
    }

    /// <param name="ofMarshalClass">The method that asks the <c>Marshal</c> class about the subject.</param>
    public MeasuringMethod Add(Subject subject, Call call, MeasuringMethod ofMarshalClass)
    {
        Caller caller = call.DisableRuntimeMarshalling ? notMarshalling : marshalling;
        EntityHandle imports = code.Batch.Main.References.In(caller.Assembly.Name, caller.Add(subject.Type, call.DisableRuntimeMarshalling).ClassName);
        return code.Add(code.Batch.Main, body =>
        {
            body.StoreLayout(subject, callees);
            body.StoreCount();
            if (call.DisableRuntimeMarshalling && subject.IsValueType)
            {
                body.LoadMethod(callees.Wrapper(imports, "PassByValue"));
                body.LoadMethod(callees.Wrapper(imports, "PassLabelled"));
                body.Call(callees.PassByValue);
                return;
            }

            body.LoadMethod(callees.ByReference(imports, subject));
            body.LoadMethod(code.HandleOf(ofMarshalClass));
            body.LoadString(call.Marks);
            if (!subject.IsValueType)
            {
                body.LoadTypeHandle(subject.Type);
            }

            body.Call(subject.IsValueType ? callees.PassStruct : callees.PassObject);
        });
    }

    public void Save(string folder)
    {
        foreach (Caller caller in (Caller[])[marshalling, notMarshalling])
        {
            File.WriteAllBytes(Path.Combine(folder, $"{caller.Assembly.Name}.dll"), caller.Serialize());
        }
    }
}
