#if NETCOREAPP
using System;
using System.Collections.Generic;

namespace ClrLayout.Probe.GcMaps;

/// <summary>The bytes from <see cref="Start"/> up to <see cref="End"/>: references, one after another.</summary>
/// <remarks>Only a type whose size has wrapped around reaches beyond an <c>int</c>.</remarks>
internal readonly struct Run(long start, long end)
{
    public int Start { get; } = Narrow(start);

    public int End { get; } = Narrow(end);

    public Run MovedBy(long bytes) => new(Start + bytes, End + bytes);

    /// <summary>Sorts the runs, and joins those that touch. What two of them share is added to <paramref name="shared"/>.</summary>
    public static void Join(List<Run> runs, List<Run>? shared = null)
    {
        Sort(runs);
        int kept = 0;
        for (int i = 0; i < runs.Count; i++)
        {
            Run run = runs[i];
            if (run.End <= run.Start)
            {
                continue;
            }

            if (kept == 0 || runs[kept - 1].End < run.Start)
            {
                runs[kept++] = run;
                continue;
            }

            Run last = runs[kept - 1];
            if (run.Start < last.End)
            {
                shared?.Add(new Run(run.Start, Math.Min(run.End, last.End)));
            }

            runs[kept - 1] = new Run(last.Start, Math.Max(run.End, last.End));
        }

        runs.RemoveRange(kept, runs.Count - kept);
    }

    /// <summary>What <paramref name="runs"/> have and <paramref name="others"/> lack. Both have been joined.</summary>
    public static List<Run> Without(List<Run> runs, List<Run> others)
    {
        List<Run> rest = [];
        int next = 0;
        foreach (Run run in runs)
        {
            int start = run.Start;
            while (start < run.End && next < others.Count && others[next].Start < run.End)
            {
                Run other = others[next];
                if (start < other.Start)
                {
                    rest.Add(new Run(start, other.Start));
                }

                // One that reaches further may cover the next run too.
                start = Math.Max(start, other.End);
                next += other.End <= run.End ? 1 : 0;
            }

            if (start < run.End)
            {
                rest.Add(new Run(start, run.End));
            }
        }

        return rest;
    }

    /// <summary>An inline array can have millions, which are in order already.</summary>
    private static void Sort(List<Run> runs)
    {
        for (int i = 1; i < runs.Count; i++)
        {
            if (runs[i - 1].Start > runs[i].Start)
            {
                runs.Sort((left, right) => left.Start.CompareTo(right.Start));
                return;
            }
        }
    }

    private static int Narrow(long offset) => (int)Math.Clamp(offset, int.MinValue, int.MaxValue);
}
#endif
