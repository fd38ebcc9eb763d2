// Added to heap.cs on .NET 11. With runtime async, each waiting method is an object of a class that has no metadata.
using System.Collections.Generic;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Threading.Tasks;

namespace Shop;

[ExtendedLayout(ExtendedLayoutKind.CUnion)]
public struct Word { public byte Low; public double Real; }

public class Reading { public Word Word; public Decimal128 Amount; public byte Tag; }

static class Waiting
{
    static readonly TaskCompletionSource Never = new();
    static readonly List<object> Kept = [];

    [ModuleInitializer]
    internal static void Start()
    {
        Kept.Add(new Reading { Word = new Word { Low = 7 } });
        for (int number = 0; number < 100; number++) Kept.Add(WaitForever(number));
    }

    static async Task<long> WaitForever(long number)
    {
        await Never.Task;
        return number;
    }
}
