using System.Collections.Concurrent;

namespace Dispatch.Soak;

/// <summary>Compares the working set of a run's last quarter with that of its second. The first is for warming up.</summary>
public sealed class MemoryWatch
{
    /// <summary>In a shorter run the compiler and the collector have not settled by the second quarter.</summary>
    public const int FewestRequests = 50_000;

    private const double MostGrowth = 0.10;

    private readonly ConcurrentQueue<long> _samples = new();

    public void Add(long bytes) => _samples.Enqueue(bytes);

    public string Judge(int requests, Findings findings)
    {
        (long early, long late) = (MedianOfQuarter(1), MedianOfQuarter(3));
        double growth = (double)(late - early) / early;
        string summary = $"{early >> 20} MiB in the second quarter, {late >> 20} MiB in the last ({growth:+0.0%;-0.0%})";
        if (requests < FewestRequests)
        {
            return $"{summary}; not judged below {FewestRequests:N0} requests";
        }

        if (growth > MostGrowth)
        {
            findings.Add(Fault.MemoryGrowth, summary);
        }

        return summary;
    }

    private long MedianOfQuarter(int index)
    {
        int length = _samples.Count / 4;
        return _samples.Skip(index * length).Take(length).Order().ElementAt(length / 2);
    }
}
