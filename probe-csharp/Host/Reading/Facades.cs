using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace ClrLayout.Host.Reading;

/// <summary>
/// Stands in for netstandard, System.Runtime and the like on a stand-alone Mono, which comes without them. They only forward
/// each type to where Mono has it.
/// </summary>
internal sealed class Facades(AssemblySet assemblies)
{
    private const TypeAttributes Forwarder = (TypeAttributes)0x00200000;
    private readonly Dictionary<string, HashSet<Forward>> forwards = [];

    /// <summary>Notes the types that a file expects of facades.</summary>
    public void Serve(AssemblyFile file)
    {
        foreach ((string facade, Forward type) in file.Guard(() => Expected(file).ToList()))
        {
            forwards.TryAdd(facade, []);
            forwards[facade].Add(type);
        }
    }

    public IEnumerable<(string Name, byte[] Image)> Write() => forwards.Select(facade => (facade.Key, Write(facade.Key, facade.Value)));

    private static byte[] Write(string name, HashSet<Forward> types)
    {
        MetadataBuilder metadata = new();
        Version anyVersion = new(0, 0, 0, 0);
        metadata.AddModule(0, metadata.GetOrAddString(name), metadata.GetOrAddGuid(Guid.NewGuid()), default, default);
        metadata.AddAssembly(metadata.GetOrAddString(name), anyVersion, default, default, default, AssemblyHashAlgorithm.None);
        metadata.AddTypeDefinition(
            default, default, metadata.GetOrAddString("<Module>"), default, MetadataTokens.FieldDefinitionHandle(1), MetadataTokens.MethodDefinitionHandle(1));
        foreach (IGrouping<string, Forward> home in types.GroupBy(type => type.Home))
        {
            AssemblyReferenceHandle reference = metadata.AddAssemblyReference(metadata.GetOrAddString(home.Key), anyVersion, default, default, default, default);
            foreach (Forward type in home)
            {
                metadata.AddExportedType(Forwarder, metadata.GetOrAddString(type.Namespace), metadata.GetOrAddString(type.Name), reference, 0);
            }
        }

        BlobBuilder image = new();
        new ManagedPEBuilder(PEHeaderBuilder.CreateLibraryHeader(), new MetadataRootBuilder(metadata), new BlobBuilder()).Serialize(image);
        return image.ToArray();
    }

    private IEnumerable<(string Facade, Forward Type)> Expected(AssemblyFile file)
    {
        foreach (TypeReferenceHandle handle in file.Reader.TypeReferences)
        {
            // A nested type is found through the one around it.
            TypeReference type = file.Reader.GetTypeReference(handle);
            if (type.ResolutionScope.Kind != HandleKind.AssemblyReference)
            {
                continue;
            }

            string facade = file.AssemblyOf(handle);
            if (assemblies.Find(facade) is null && assemblies.BehindFacade(facade, file.NameOf(handle)) is AssemblyFile home)
            {
                yield return (facade, new Forward(file.Reader.GetString(type.Namespace), file.Reader.GetString(type.Name), home.Name));
            }
        }
    }

    private readonly record struct Forward(string Namespace, string Name, string Home);
}
