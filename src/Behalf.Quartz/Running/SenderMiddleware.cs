using Behalf.Quartz.Scheduling;
using Quartz;

namespace Behalf.Quartz.Running;

/// <summary>Opens the scope of a trigger's actor around the app's middleware and the job.</summary>
internal sealed class SenderMiddleware(IMessageActors actors) : IJobExecutionMiddleware
{
    public async ValueTask Invoke(
        IJobExecutionContext context, JobExecutionDelegate next, CancellationToken cancellationToken = default)
    {
        bool hasBegun = false;
        Task RunAsync(CancellationToken cancellation)
        {
            hasBegun = true;
            return next(context, cancellation).AsTask();
        }

        try
        {
            // The merged data would also hold the job's own, which nobody has stamped.
            string? stamp = StampingJobStore.StampOf(context.Trigger);
            await actors.RunAsync(stamp, Step(context.JobDetail), RunAsync, cancellationToken).ConfigureAwait(false);
        }
        catch (UnresolvedActorException gone) when (!hasBegun)
        {
            // This ends the trigger's retries and its later firings. Other users' triggers of the job go on.
            throw new JobExecutionException(gone.Message, gone) { UnscheduleFiringTrigger = true };
        }
    }

    // A job's key may be made up for each job, or hold a user's text. Its type is named as in "Shop.SendMail, Shop".
    private static string Step(IJobDetail job) => $"job {job.JobType.FullName.Split(',', '[')[0].Split('.', '+')[^1]}";
}
