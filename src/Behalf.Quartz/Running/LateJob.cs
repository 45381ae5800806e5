using Behalf.Actors;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Quartz;
using Quartz.Extensibility;
using Quartz.Impl;

namespace Behalf.Quartz.Running;

/// <summary>
/// Stands in for a job, and builds it when it is to run. Quartz would build it before any middleware, and so outside
/// its actor's scope.
/// </summary>
internal sealed class LateJob(Func<ValueTask<JobScope>> create, Func<JobScope, ValueTask> release) : IJob
{
    /// <summary>
    /// Called from a method that is not async, this also makes the rest of the firing nobody. Its listeners would
    /// otherwise run in whatever scope the scheduler was started in.
    /// </summary>
    public static ValueTask<JobScope> For(Func<ValueTask<JobScope>> create, Func<JobScope, ValueTask> release)
    {
        ActorScope.Leave();
        return new(new JobScope(new LateJob(create, release)));
    }

    public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken = default)
    {
        JobScope scope = await create().ConfigureAwait(false);
        try
        {
            await scope.Job.Execute(context, cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            await release(scope).ConfigureAwait(false);
        }
    }
}

/// <summary>
/// Takes the place of Quartz's own factory. Quartz registers the app's jobs only for a subclass of that.
/// </summary>
internal sealed class LateContainerJobFactory(
    IServiceProvider services, IOptions<JobFactoryOptions>? options = null, ILoggerFactory? loggers = null)
    : MicrosoftDependencyInjectionJobFactory(services, options, loggers)
{
    public override ValueTask<JobScope> CreateJob(
        TriggerFiredBundle bundle, IScheduler scheduler, CancellationToken cancellationToken = default) =>
        LateJob.For(
            () => base.CreateJob(bundle, scheduler, cancellationToken), job => ReturnJob(job, cancellationToken));
}

/// <summary>Surrounds a factory that the app has chosen.</summary>
internal sealed class LateJobFactory(IJobFactory inner) : IJobFactory
{
    public ValueTask<JobScope> CreateJob(
        TriggerFiredBundle bundle, IScheduler scheduler, CancellationToken cancellationToken = default) =>
        LateJob.For(
            () => inner.CreateJob(bundle, scheduler, cancellationToken),
            job => inner.ReturnJob(job, cancellationToken));

    public ValueTask ReturnJob(JobScope scope, CancellationToken cancellationToken = default) => default;
}
