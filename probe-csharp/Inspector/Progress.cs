using System.Text;
using ClrLayout.Host;

namespace ClrLayout.Inspector;

/// <summary>Says how much of the heap has been gone through, in a line for each per cent.</summary>
internal sealed class Progress(ulong totalBytes)
{
    private readonly ulong step = (totalBytes / 100) + 1;
    private ulong done;
    private ulong percent;

    public void Add(ulong bytes)
    {
        done += bytes;
        // A damaged heap can lead in a circle, and silence is how that is noticed.
        if (percent < 100 && done >= (percent + 1) * step)
        {
            percent = done / step;
            Server.Send("Progress", Encoding.UTF8.GetBytes($"{percent}"));
        }
    }
}
