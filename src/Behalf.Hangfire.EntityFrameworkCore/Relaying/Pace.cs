namespace Behalf.Hangfire.EntityFrameworkCore.Relaying;

/// <summary>
/// The outbox's intervals. They run on the system's clock, as Hangfire's do, so that a <see cref="TimeProvider"/>
/// which a test has stopped holds no job back.
/// </summary>
internal sealed record Pace
{
    /// <summary>The time between two looks for jobs that nobody is handing over.</summary>
    public TimeSpan Sweep { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>The first of the doubling waits for a commit that might go unseen.</summary>
    public TimeSpan FirstLook { get; init; } = TimeSpan.FromMilliseconds(50);

    /// <summary>How long a claim lasts unless it is renewed, and so how long a dead process holds jobs back.</summary>
    public TimeSpan Claim { get; init; } = TimeSpan.FromSeconds(10);

    public TimeSpan Renewal => Claim / 4;

    /// <summary>How long the job storage or the database is left alone after it has failed.</summary>
    public TimeSpan Pause { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>The wait before a job is tried again, which doubles up to about a minute.</summary>
    public TimeSpan AfterFailures(int earlierFailures) => Pause * (1 << Math.Clamp(earlierFailures, 0, 6));
}
