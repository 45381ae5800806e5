using System.Runtime.CompilerServices;
using Behalf.Actors;
using Behalf.Messages;
using Quartz;
using Quartz.Extensibility;
using Quartz.Impl;

namespace Behalf.Quartz.Scheduling;

/// <summary>Writes the current actor into the data of each trigger that is stored, over whatever was there.</summary>
/// <remarks>The stamp is the trigger's and not the job's, because many users may trigger one job.</remarks>
internal sealed class StampingJobStore(IJobStore store, IMessageActors actors) : DelegatingJobStore(store)
{
    private static readonly string[] NotOfTheApp =
        [MessageActors.HeaderName, SchedulerConstants.TraceParent, SchedulerConstants.TraceState];

    public static string? StampOf(ITrigger trigger) =>
        trigger.JobDataMap.TryGetValue(MessageActors.HeaderName, out object? stamp) ? stamp?.ToString() : null;

    /// <summary>
    /// The scheduler's builder goes on as nobody, because this method is not async. So the triggers in the app's
    /// configuration do not belong to whoever first asked for the scheduler.
    /// </summary>
    public override ValueTask Initialize(SchedulerIdentity identity, CancellationToken cancellationToken = default)
    {
        ActorScope.Leave();
        return base.Initialize(identity, cancellationToken);
    }

    public override ValueTask ScheduleJob(
        IJobDetail job, IOperableTrigger trigger, CancellationToken cancellationToken = default) =>
        base.ScheduleJob(job, Stamped(trigger), cancellationToken);

    public override ValueTask ScheduleJobs(
        IReadOnlyDictionary<IJobDetail, IReadOnlyCollection<IOperableTrigger>> triggersAndJobs,
        ScheduleJobOptions options = default,
        CancellationToken cancellationToken = default)
    {
        foreach (IOperableTrigger trigger in triggersAndJobs.Values.SelectMany(triggers => triggers))
        {
            Stamped(trigger);
        }

        return base.ScheduleJobs(triggersAndJobs, options, cancellationToken);
    }

    public override ValueTask AddTrigger(
        IOperableTrigger trigger, AddTriggerOptions options = default, CancellationToken cancellationToken = default) =>
        base.AddTrigger(Stamped(trigger), options, cancellationToken);

    public override ValueTask<ScheduleTriggerResult> StoreTrigger(
        IOperableTrigger trigger, TriggerConflict onConflict, CancellationToken cancellationToken = default) =>
        base.StoreTrigger(Stamped(trigger), onConflict, cancellationToken);

    public override async ValueTask<bool> ReplaceTrigger(
        TriggerKey triggerKey, IOperableTrigger trigger, CancellationToken cancellationToken = default)
    {
        trigger.JobDataMap =
            await RestampAsync(triggerKey, trigger.JobDataMap, cancellationToken).ConfigureAwait(false);
        return await base.ReplaceTrigger(triggerKey, trigger, cancellationToken).ConfigureAwait(false);
    }

    public override async ValueTask<bool> UpdateTriggerDetails(
        TriggerKey triggerKey, TriggerDetailsUpdate update, CancellationToken cancellationToken = default)
    {
        if (DataOf(update) is { } data)
        {
            update.WithJobDataMap(await RestampAsync(triggerKey, data, cancellationToken).ConfigureAwait(false));
        }

        return await base.UpdateTriggerDetails(triggerKey, update, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>A copy, since the app may give one map to the triggers of many users.</summary>
    private static JobDataMap With(JobDataMap data, string? stamp)
    {
        var copy = new JobDataMap(data);
        copy.Remove(MessageActors.HeaderName);
        if (stamp is not null)
        {
            copy[MessageActors.HeaderName] = stamp;
        }

        return copy;
    }

    private static bool HaveSameData(JobDataMap one, JobDataMap other) => one.Keys.Union(other.Keys).Except(NotOfTheApp)
        .All(key =>
            one.TryGetValue(key, out object? left) && other.TryGetValue(key, out object? right) && Equals(left, right));

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_JobDataMap")]
    private static extern JobDataMap? DataOf(TriggerDetailsUpdate update);

    private IOperableTrigger Stamped(IOperableTrigger trigger)
    {
        trigger.JobDataMap = With(trigger.JobDataMap, actors.CreateHeader());
        return trigger;
    }

    /// <summary>
    /// A trigger runs as whoever chose its data. So nobody lends their rights by moving another's trigger in time, and
    /// nobody borrows any by changing what it does.
    /// </summary>
    private async Task<JobDataMap> RestampAsync(TriggerKey key, JobDataMap data, CancellationToken cancellationToken)
    {
        string? caller = actors.CreateHeader();
        IOperableTrigger? stored = await GetTrigger(key, cancellationToken).ConfigureAwait(false);
        return With(data, stored is not null && HaveSameData(stored.JobDataMap, data) ? StampOf(stored) : caller);
    }
}
