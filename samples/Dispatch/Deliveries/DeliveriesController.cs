using Microsoft.AspNetCore.Mvc.Rendering;

namespace Dispatch;

[Route("deliveries")]
public sealed class DeliveriesController(AppDb db, DeliveryJobs jobs) : ResourceController<Delivery, int>(db), IDeclares<DeliveriesController>
{
    public static void Declare(ControllerPlan<DeliveriesController> plan)
    {
        // begin-snippet: sample-deliveries-resource
        plan.Resource<Delivery>()
            .Permit(d => d.Destination, d => d.DriverId)
            .WithRevert()
            .Search(d => d.Destination)
            .FilterBy(d => d.DriverId).FilterByAnyOf(d => d.Status).FilterByRange(d => d.Cost).FilterByContains(d => d.Route)
            .Scope("unassigned", rows => rows.Where(d => d.DriverId == null))
            .Scope<Member>("mine", (me, rows) => rows.Where(d => d.DriverId == me.Id))
            .SortBy(d => d.Id, d => d.Destination, d => d.Status, d => d.Cost, d => d.UpdatedAt)
            .DefaultSort<Member>((me, rows) => me.Role == Role.Driver ? rows.OrderBy(d => d.Status) : rows.OrderBy(d => d.Id))
            .PageSize(20, max: 100);
        // end-snippet

        plan.Actions(DeliveryPolicy.Complete).Add(nameof(Complete));

        plan.Title(nameof(Index), "Deliveries");
        plan.Title(nameof(New), "New delivery").Under(nameof(Index));
        plan.Title<Delivery>(nameof(Show), d => $"Delivery {d.Id}").Under(nameof(Index));
        plan.Title(nameof(Edit), "Edit").Under(nameof(Show));
        plan.Title(nameof(History), "History").Under(nameof(Show));
        plan.Title(nameof(Complete), "Mark as delivered");

        plan.BeforeRender(c => c.LoadDriversAsync()).Only(nameof(Index), nameof(New), nameof(Edit));
        plan.BeforeRender(c => c.LoadActivityAsync()).Only(nameof(Show));

        plan.Responses.Omit<Delivery>(d => d.Driver, d => d.PlannedById).Add<Delivery>("trackingPath", d => "/track/" + d.TrackingCode);
        plan.ResponsesOf(nameof(Create)).Flash("Delivery created.");
        plan.ResponsesOf(nameof(Update)).Flash("Delivery saved.");
        plan.ResponsesOf(nameof(Complete)).Flash("Marked as delivered.");
        plan.ResponsesOf(nameof(Destroy)).Flash<Delivery>(d => $"Delivery {d.Id} deleted.");
    }

    [HttpPost("{id}/complete")]
    [ProducesResponseType(StatusCodes.Status204NoContent)]
    public async Task<IActionResult> Complete()
    {
        Delivery delivery = HttpContext.Record<Delivery>();
        delivery.Status = Status.Delivered;
        await Db.SaveChangesAsync();
        return this.RespondWith(delivery);
    }

    // A driver's jobs stop when the delivery is taken from them, so whoever reassigns it takes over the planning.
    protected override Task SaveAsync(ResourceChange<Delivery> change)
    {
        if (change.Changed(d => d.Destination) || (change.Changed(d => d.DriverId) && change.Row.NextStep is not null))
        {
            jobs.Start(change.Row);
        }

        return base.SaveAsync(change);
    }

    // Left to themselves, the default views would offer every member of the firm.
    private async Task LoadDriversAsync() => ViewData[nameof(Delivery.DriverId)] = new SelectList(
        await Db.Set<Membership>().Where(m => m.Role == Role.Driver).OrderBy(m => m.User).ToListAsync(), nameof(Membership.Id), nameof(Membership.User));

    private async Task LoadActivityAsync()
    {
        Delivery delivery = HttpContext.Record<Delivery>();
        ViewData["History"] = await Db.HistoryOfAsync(delivery, pageSize: 8);
        ViewData["Notes"] = await Db.Set<Note>().Where(note => note.DeliveryId == delivery.Id).OrderByDescending(note => note.Id).Take(3).ToListAsync();
    }
}
