using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using ClrLayout.Host.Reading;
using AssemblyFile = ClrLayout.Host.Reading.AssemblyFile;

namespace ClrLayout.Host.Bindings;

/// <summary>Finds the P/Invokes and delegates in an assembly. There a <c>LibraryImport</c> has become a <c>DllImport</c>.</summary>
internal static class MetadataCalls
{
    public static NativeCalls In(AssemblyFile file, Importer importer, string coreLibrary)
    {
        NativeCalls calls = new([], []);
        (MetadataReader reader, SignatureSpeller speller) = (file.Reader, new(importer, file, coreLibrary));
        foreach (DefinedType type in Importer.DefinedIn(file))
        {
            if (Attributes.Has(reader, type.Definition.GetCustomAttributes(), "System.Runtime.InteropServices.Marshalling", "NativeMarshallingAttribute"))
            {
                calls.CustomMarshalled.Add(importer.Require(type));
            }

            foreach (MethodDefinition method in type.Definition.GetMethods().Select(reader.GetMethodDefinition))
            {
                bool isImport = method.Attributes.HasFlag(MethodAttributes.PinvokeImpl);
                if (isImport || (method.ImplAttributes.HasFlag(MethodImplAttributes.Runtime) && reader.StringComparer.Equals(method.Name, "Invoke")))
                {
                    MethodSignature<string> signature = method.DecodeSignature(speller, null);
                    string? function = isImport ? reader.GetString(method.GetImport().Name) : null;
                    calls.Signatures.Add(new NativeSignature(function, [signature.ReturnType, .. signature.ParameterTypes], !file.DisablesRuntimeMarshalling));
                }
            }
        }

        return calls;
    }
}
