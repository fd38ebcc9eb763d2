using System;
using System.IO;
using System.Linq;
using System.Threading.Tasks;
using ClrLayout.Host;
using Microsoft.Diagnostics.NETCore.Client;
using Microsoft.Diagnostics.Runtime;

namespace ClrLayout.Inspector;

/// <summary>Makes a dump of a running process, which stands still only for that time.</summary>
internal static class Snapshot
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    public static DataTarget Of(int process, string file, DataTargetOptions options)
    {
        try
        {
            if (OperatingSystem.IsWindows())
            {
                return DataTarget.CreateSnapshotAndAttach(process, options);
            }

            DiagnosticsClient client = new(process);
            RefuseIfStopped(process, client);

            // ClrMD would do the same, but leave the file behind if we were ended. To createdump, % starts a pattern.
            client.WriteDump(DumpType.Full, file.Replace("%", "%%", StringComparison.Ordinal));
        }
        catch (Exception error) when (error is ServerNotAvailableException or ArgumentException)
        {
            throw new InputException("no .NET process of that id takes requests from this user; if its diagnostics are turned off, take a dump with createdump");
        }
        catch (DiagnosticsClientException error)
        {
            throw new InputException($"it could not write a snapshot to {Path.GetTempPath()}, which needs room for all of its memory, and the same user: {error.Message}");
        }

        return DataTarget.LoadDump(file, options);
    }

    /// <summary>The process writes its own snapshot, and the request for it would wait for ever.</summary>
    private static void RefuseIfStopped(int process, DiagnosticsClient client)
    {
        string advice = $"let it go on, as with kill -CONT {process}, or take a dump with createdump";
        string status = $"/proc/{process}/status";
        if (File.Exists(status) && File.ReadLines(status).Any(line => line.StartsWith("State:\tT", StringComparison.OrdinalIgnoreCase)))
        {
            throw new InputException($"it is stopped, by a signal or a debugger, and so cannot write a snapshot; {advice}");
        }

        // Any answer will do, even an error.
        if (Task.WaitAny([Task.Run(client.GetProcessEnvironment)], Patience) < 0)
        {
            throw new InputException($"it gave no answer in {Patience.TotalSeconds} s, so it may be stopped or frozen; {advice}");
        }
    }
}
