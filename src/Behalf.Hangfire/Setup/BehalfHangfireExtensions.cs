using Behalf.Diagnostics;
using Behalf.Hangfire.Jobs;
using Behalf.Hosting;
using Behalf.Policies;
using Behalf.Resolving;
using Hangfire;
using Hangfire.Common;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>Makes Hangfire jobs run as the actor who began them.</summary>
public static class BehalfHangfireExtensions
{
    private static readonly Lock Gate = new();

    /// <summary>Stamps each job with the current actor, and runs it as that actor.</summary>
    /// <remarks>
    /// Chained directly onto the call that sets the storage, it ties that storage to this host. Other storages are
    /// served by the latest call.
    /// </remarks>
    public static IGlobalConfiguration UseBehalf(this IGlobalConfiguration configuration, IServiceProvider services)
    {
        _ = PolicySet.Of(services);
        var host = new JobHost(
            services.GetRequiredService<ActorLoader>(), services.GetRequiredService<ActorTelemetry>());
        JobStorage? storage = (configuration as IGlobalConfiguration<JobStorage>)?.Entry;
        host.Serve(storage);
        lock (Gate)
        {
            JobFilterCollection filters = GlobalJobFilters.Filters;
            if (!filters.Any(filter => filter.Instance is ActorJobFilter))
            {
                // The actor's scope surrounds every other filter.
                filters.Add(new ActorJobFilter(), int.MinValue);
                filters.Add(new NoRetryFilter(), int.MaxValue);
            }
        }

        OutboxStarter.Installed?.Start(services.GetRequiredService<HostServices>(), storage);
        return configuration;
    }
}
