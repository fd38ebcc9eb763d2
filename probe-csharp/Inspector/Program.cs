using System;
using System.Collections.Generic;
using ClrLayout.Host;
using static ClrLayout.Host.Server;

namespace ClrLayout.Inspector;

/// <summary>The inspector's verbs. The first request opens a dump, and the others ask about it.</summary>
internal static class Program
{
    private static Dump? dump;

    private static Dump Opened => dump ?? throw new InvalidOperationException("no dump is open");

    private static void Main() => Run(Serve);

    private static byte[] Serve(string verb, ReadOnlySpan<byte> request)
    {
        Messages wire = Messages.Default;
        try
        {
            return verb switch
            {
                "open" => Answer(request, wire.OpenRequest, Open, wire.Opened),
                "census" => Answer(request, wire.Int32, samples => Opened.Heap.Count(samples), wire.Census),
                "loaded" => Answer(request, wire.Int32, _ => Opened.Modules.LoadedTypes(), wire.ListLoadedType),
                "describe" => Answer(request, wire.ListUInt64, Describe, wire.Description),
                "instantiations" => Answer(request, wire.ListString, names => Instantiations.Find(Opened, names), wire.ListUInt64),
                "details" => Answer(request, wire.UInt64, table => TypeDetails.Of(Opened, table), wire.Details),
                "object" => Answer(request, wire.UInt64, address => Objects.Find(Opened, address), wire.HeapObject),
                "glance" => Answer(request, wire.UInt64, address => Objects.Glance(Opened, address), wire.Glance),
                "read" => Answer(request, wire.ReadRequest, wanted => Objects.Read(Opened, wanted), wire.NullableUInt64),
                "kept-alive" => Answer(request, wire.UInt64, address => new Marker(Opened).KeptAliveBy(address), wire.KeptAlive),
                _ => throw new NotImplementedException($"unknown request '{verb}'"),
            };
        }
        catch (Exception error) when (error is not (InputException or NotImplementedException))
        {
            // ClrMD throws all kinds of exception on bytes that make no sense.
            throw new InputException($"it cannot be read, and may be damaged: {error.Message}");
        }
    }

    private static Opened Open(OpenRequest request)
    {
        (dump, Opened opened) = Dump.Open(request);
        return opened;
    }

    private static Description Describe(List<ulong> addresses)
    {
        List<MethodTable> tables = Opened.MethodTables.Read(addresses);
        return new Description(tables, Opened.Speller.NewDeclarations(), Opened.Modules.FrameworkNames);
    }
}
