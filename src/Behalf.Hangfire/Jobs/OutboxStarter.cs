using Behalf.Hosting;
using Hangfire;

namespace Behalf.Hangfire.Jobs;

/// <summary>Starts the job outbox with Hangfire, so that what a crash left is swept before any job is saved.</summary>
internal abstract class OutboxStarter
{
    // That package builds on this one, and none of its code need have run yet.
    private const string Implementation =
        "Behalf.Hangfire.EntityFrameworkCore.Setup.SweepStarter, Behalf.Hangfire.EntityFrameworkCore";

    /// <summary>Null in an app without the package Behalf.Hangfire.EntityFrameworkCore.</summary>
    public static OutboxStarter? Installed { get; } =
        Type.GetType(Implementation) is { } type ? (OutboxStarter?)Activator.CreateInstance(type) : null;

    /// <param name="host">The host that Hangfire was configured for.</param>
    /// <param name="storage">The storage that was tied to that host, if any.</param>
    public abstract void Start(HostServices host, JobStorage? storage);
}
