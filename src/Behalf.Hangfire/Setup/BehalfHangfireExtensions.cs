using Hangfire;
using Hangfire.Common;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>Makes Hangfire jobs run as the actor who began them.</summary>
public static class BehalfHangfireExtensions
{
    /// <summary>Stamps each job with the current actor, and runs it as that actor. Hangfire's filters are global, so the latest call serves the whole process.</summary>
    public static IGlobalConfiguration UseBehalf(this IGlobalConfiguration configuration, IServiceProvider services)
    {
        ActorLoader loader = services.GetService<ActorLoader>()
            ?? throw new InvalidOperationException("Behalf is not registered. Call services.AddBehalf<TActor>() first.");
        JobFilterCollection filters = GlobalJobFilters.Filters;
        foreach (object earlier in filters.Select(filter => filter.Instance).OfType<ActorJobFilter>().ToList())
        {
            filters.Remove(earlier);
        }

        // The actor's scope surrounds every other filter.
        filters.Add(new ActorJobFilter(loader, services.GetRequiredService<ActorTelemetry>()), int.MinValue);
        return configuration;
    }
}
