using System.Linq.Expressions;
using Hangfire;
using Microsoft.EntityFrameworkCore.Storage;

namespace Dispatch;

/// <summary>Three nested jobs. None takes a user: each runs as whoever changed the destination.</summary>
/// <remarks>
/// The queue cannot join the data's transaction. So each job is enqueued just before the commit that makes it due, and
/// begins by waiting for the delivery's lock. A crash can then leave a job with nothing to do, but never a change without its job.
/// </remarks>
[AutomaticRetry(DelaysInSeconds = [2, 10, 60])]
public sealed class DeliveryJobs(AppDb db, IBackgroundJobClient queue)
{
    // begin-snippet: sample-jobs
    public Task LookUpAddress(int id) =>
        RunAsync(id, PlanningStep.Address, d => (d.Address, d.NextStep) = (Planning.AddressOf(d.Destination), PlanningStep.Route), next: jobs => jobs.PlanRoute(id));

    public Task PlanRoute(int id) =>
        RunAsync(id, PlanningStep.Route, d => (d.Route, d.NextStep) = (Planning.RouteTo(d.Address), PlanningStep.Cost), next: jobs => jobs.WorkOutCost(id));

    public async Task WorkOutCost(int id)
    {
        using (Current.With(DeliveryPolicy.Costing))
        {
            await RunAsync(id, PlanningStep.Cost, d => (d.Cost, d.NextStep) = (Planning.CostOf(d.Route), null));
        }
    }
    // end-snippet

    /// <summary>Saves a change and starts planning afresh, which ends any planning that is under way.</summary>
    public async Task SaveAndStartAsync(Delivery delivery, Func<Task> save)
    {
        (delivery.NextStep, delivery.PlannedById) = (PlanningStep.Address, Current.Actor<Member>().Id);
        await using IDbContextTransaction transaction = await db.Database.BeginTransactionAsync();
        if (delivery.Id == 0)
        {
            await save();
            await db.LockDeliveryAsync(delivery.Id);
        }
        else
        {
            // These two may look unchanged, although someone else has changed them since they were loaded.
            db.Entry(delivery).Property(d => d.NextStep).IsModified = true;
            db.Entry(delivery).Property(d => d.PlannedById).IsModified = true;
            await db.LockDeliveryAsync(delivery.Id);
            await save();
        }

        queue.Enqueue<DeliveryJobs>(jobs => jobs.LookUpAddress(delivery.Id));
        await transaction.CommitAsync();
    }

    private async Task RunAsync(int id, PlanningStep step, Action<Delivery> work, Expression<Func<DeliveryJobs, Task>>? next = null)
    {
        Member me = Current.Actor<Member>();
        await using IDbContextTransaction transaction = await db.Database.BeginTransactionAsync();
        await db.LockDeliveryAsync(id);

        // There is nothing to do if the step has run before, someone else has changed the destination since, or the delivery is final or gone.
        if (await db.Deliveries.AllowedTo(Access.Update).SingleOrDefaultAsync(d => d.Id == id && d.NextStep == step && d.PlannedById == me.Id) is not { } delivery)
        {
            return;
        }

        work(delivery);
        await db.SaveChangesAsync();
        if (next is not null)
        {
            queue.Enqueue(next);
        }

        await transaction.CommitAsync();
    }
}
