using System;
using System.IO;
using System.Runtime;

namespace ClrLayout.Host;

/// <summary>Much of a short run is the JIT's. With a record of the last such run, it works ahead on another core.</summary>
/// <remarks>The runtime is given a copy, since it may crash on a record that two processes wrote at once.</remarks>
internal static class StartupProfile
{
    private static bool isUsed;

    /// <summary>Only the first call in a process has anything to gain.</summary>
    public static T Speed<T>(string kindOfWork, Func<T> work)
    {
        if (isUsed)
        {
            return work();
        }

        isUsed = true;
        string shared = Path.Combine(AppContext.BaseDirectory, $"{kindOfWork}.profile");
        string own = $"{shared}.{Environment.ProcessId}";
        IfPossible(() => File.Copy(shared, own, overwrite: true));
        ProfileOptimization.SetProfileRoot(AppContext.BaseDirectory);
        ProfileOptimization.StartProfile(Path.GetFileName(own));
        try
        {
            return work();
        }
        finally
        {
            ProfileOptimization.StartProfile(null);
            IfPossible(() => File.Move(own, shared, overwrite: true));
        }
    }

    /// <summary>There may be no record yet, and the cache may be read-only.</summary>
    private static void IfPossible(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
        }
    }
}
