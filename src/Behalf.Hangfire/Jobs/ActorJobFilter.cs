using Hangfire.Client;
using Hangfire.Server;

namespace Behalf;

/// <summary>Stamps a job once, when it is created, and opens the stamp's scope around every run, the job's constructor included.</summary>
internal sealed class ActorJobFilter(ActorLoader loader, ActorTelemetry telemetry) : IClientFilter, IServerFilter
{
    public void OnCreating(CreatingContext context)
    {
        // A recurring job belongs to no one who happens to trigger it.
        if (Current.State != ActorState.Nobody && !context.Parameters.ContainsKey("RecurringJobId"))
        {
            context.SetJobParameter(JobStamp.Parameter, JobStamp.Write(Current.Capture()));
        }
    }

    public void OnCreated(CreatedContext context)
    {
    }

    public void OnPerforming(PerformingContext context)
    {
        try
        {
            JobStamp? stamp = JobStamp.Read(context.GetJobParameter<string?>(JobStamp.Parameter, allowStale: true));
            Hangfire.Common.Job job = context.BackgroundJob.Job;

            // Even a job with no stamp gets a scope, so that it cannot inherit one from whoever started the worker.
            context.Items[JobStamp.Parameter] = telemetry.BeginWork(
                Restore(stamp, context.CancellationToken.ShutdownToken), Trail.From(stamp?.Trail).Add($"job {job.Type.Name}.{job.Method.Name}"));
        }
        catch (JobActorException)
        {
            // AutomaticRetry adds one to this count and finds the attempts used up.
            context.SetJobParameter("RetryCount", int.MaxValue - 1);
            throw;
        }
    }

    public void OnPerformed(PerformedContext context) => (context.Items[JobStamp.Parameter] as IDisposable)?.Dispose();

    private ActorSnapshot Restore(JobStamp? stamp, CancellationToken cancellationToken) => stamp switch
    {
        null => ActorSnapshot.Nobody,
        { State: nameof(ActorState.Anonymous) } => ActorSnapshot.Nobody.AsAnonymous(),
        { State: nameof(ActorState.System), Reason: { } reason } => ActorSnapshot.Nobody.AsSystem(reason),

        // Hangfire's filters are synchronous, and its workers are dedicated threads.
        { State: nameof(ActorState.Actor), Key: { User: not null } key } => ActorSnapshot.Nobody.As(
            loader.LoadAsync(key, cancellationToken).AsTask().GetAwaiter().GetResult()
            ?? throw new JobActorException($"The job's actor, {PlainText.Line(key.User)}, no longer resolves. Restore the user and requeue the job, or delete it.")),
        _ => throw new JobActorException("The job's actor stamp names no actor that this release knows. Enqueue the job again."),
    };
}
