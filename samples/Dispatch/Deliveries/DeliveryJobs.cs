using Hangfire;
using Microsoft.EntityFrameworkCore.Storage;

namespace Dispatch;

/// <summary>Three nested jobs. None takes a user: each runs as whoever changed the destination.</summary>
[AutomaticRetry(DelaysInSeconds = [2, 10, 60])]
public sealed class DeliveryJobs(AppDb db)
{
    // begin-snippet: sample-jobs
    public Task LookUpAddress(int id) => IfDueAsync(id, PlanningStep.Address, delivery =>
    {
        delivery.Address = Planning.AddressOf(delivery.Destination);
        db.Enqueue<DeliveryJobs>(jobs => jobs.PlanRoute(id));
    });

    public Task PlanRoute(int id) => IfDueAsync(id, PlanningStep.Route, delivery =>
    {
        delivery.Route = Planning.RouteTo(delivery.Address);
        db.Enqueue<DeliveryJobs>(jobs => jobs.WorkOutCost(id));
    });

    public async Task WorkOutCost(int id)
    {
        using (Current.With(DeliveryPolicy.Costing))
        {
            await IfDueAsync(id, PlanningStep.Cost, delivery => delivery.Cost = Planning.CostOf(delivery.Route));
        }
    }
    // end-snippet

    /// <summary>Has the next save start planning afresh, which ends any planning that is under way.</summary>
    public void Start(Delivery delivery)
    {
        (delivery.NextStep, delivery.PlannedById) = (PlanningStep.Address, Current.Actor<Member>().Id);
        if (delivery.Id != 0)
        {
            // These two may look unchanged, although someone else has changed them since they were loaded.
            db.Entry(delivery).Property(d => d.NextStep).IsModified = true;
            db.Entry(delivery).Property(d => d.PlannedById).IsModified = true;
        }

        db.Enqueue<DeliveryJobs>(jobs => jobs.LookUpAddress(delivery.Id));
    }

    /// <summary>Does nothing if the step has run before, someone else has taken over, or the delivery is final or gone.</summary>
    private async Task IfDueAsync(int id, PlanningStep step, Action<Delivery> work)
    {
        int me = Current.Actor<Member>().Id;

        // The row is held so that a user's edit cannot slip in between the job's read and its save.
        await using IDbContextTransaction transaction = await db.Database.BeginTransactionAsync();
        if (await db.HoldDelivery(id).AllowedTo(Access.Update).SingleOrDefaultAsync(d => d.NextStep == step && d.PlannedById == me) is { } delivery)
        {
            work(delivery);
            delivery.NextStep = step == PlanningStep.Cost ? null : step + 1;
            await db.SaveChangesAsync();
            await transaction.CommitAsync();
        }
    }
}
