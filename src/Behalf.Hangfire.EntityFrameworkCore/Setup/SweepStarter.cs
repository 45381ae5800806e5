using Behalf.Hangfire.EntityFrameworkCore.Relaying;
using Behalf.Hangfire.Jobs;
using Behalf.Hosting;
using Hangfire;

namespace Behalf.Hangfire.EntityFrameworkCore.Setup;

/// <summary><see cref="OutboxStarter"/> finds this class by its name.</summary>
internal sealed class SweepStarter : OutboxStarter
{
    public override void Start(HostServices host, JobStorage? storage) => Outboxes.Of(host, storage);
}
