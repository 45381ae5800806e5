using Behalf.Quartz.Setup;
using Microsoft.Extensions.DependencyInjection;
using Quartz;

namespace Behalf;

/// <summary>Makes Quartz.NET's jobs run as the actor who scheduled them.</summary>
public static class BehalfQuartzExtensions
{
    /// <summary>
    /// Stamps each trigger with the current actor, and runs its job as that actor, in every scheduler.
    /// </summary>
    public static BehalfBuilder<TActor> AddQuartzJobs<TActor>(this BehalfBuilder<TActor> behalf)
        where TActor : class, IActor
    {
        ArgumentNullException.ThrowIfNull(behalf);
        if (!behalf.Services.Any(service => service.ServiceType == typeof(Added)))
        {
            behalf.Services.AddSingleton<Added>();
            behalf.Services.ConfigureAllQuartzSchedulers(quartz => new SchedulerSetup(quartz).Apply());
        }

        return behalf;
    }

    private sealed class Added;
}
