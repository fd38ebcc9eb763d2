#if NETCOREAPP
namespace ClrLayout.Probe.Calling;

/// <summary>Keeps a reference in a field until it is disposed, and then leaves the field null.</summary>
internal readonly unsafe ref struct Stored
{
    private readonly byte* at;

    public Stored(byte* at, object value)
    {
        this.at = at;
        Instances.Store(at, value);
    }

    public void Dispose() => Instances.Store(at, null);
}
#endif
