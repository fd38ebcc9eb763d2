#if NETCOREAPP
using System;
using System.IO;

namespace ClrLayout.Probe.Calling;

/// <summary>The runtime has refused a call. The probe's own use of the <c>Marshal</c> class can throw the same, and must not pass for that.</summary>
internal sealed class CallException(Exception refusal) : Exception(refusal.Message, refusal)
{
    public static void Guard(Action call)
    {
        try
        {
            call();
        }
        catch (Exception error) when (error is not (FileNotFoundException or FileLoadException or DllNotFoundException))
        {
            throw new CallException(error);
        }
    }
}
#endif
