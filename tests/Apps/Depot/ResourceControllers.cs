using System.Collections.Concurrent;
using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Authorization;

namespace Behalf.TestApps.Depot;

// begin-snippet: resource-controller
[Route("shipments")]
public class ShipmentsController(DepotDb db, RoutePlanner planner) : ResourceController<Delivery, int>(db), IDeclares<ShipmentsController>
{
    public static void Declare(ControllerPlan<ShipmentsController> plan)
    {
        plan.Responses.Omit<Delivery>(d => d.FirmId);
        plan.ResponsesOf(nameof(Create), nameof(Update)).Flash<Delivery>(d => $"Saved {d.Destination}.");
        plan.Resource<Delivery>()
            .Permit(d => d.Destination, d => d.Remark, d => d.Address.Street, d => d.Address.City, d => d.Status)
            .SortBy(d => d.Id, d => d.Cost);
    }

    protected override Task AfterSaveAsync(ResourceChange<Delivery> change)
    {
        if (change.Changed(d => d.Destination))
        {
            planner.Enqueue(change.Row.Id);
        }

        return Task.CompletedTask;
    }
}
// end-snippet

[Route("deliveries")]
public class DeliveriesController(DepotDb db, RoutePlanner planner) : ShipmentsController(db, planner), IDeclares<DeliveriesController>
{
    public static void Declare(ControllerPlan<DeliveriesController> plan)
    {
        plan.Resource<Delivery>().Permit(d => d.Fragile, d => d.Cost, d => d.Tip, d => d.DueAt, d => d.Tags);

        // begin-snippet: list-filters
        plan.Resource<Delivery>()
            .FilterBy(d => d.Fragile)
            .FilterByAnyOf(d => d.Status)
            .FilterByContains(d => d.Address.Street, name: "street")
            .FilterByRange(d => d.Cost)
            .FilterByRange(d => d.Tip)
            .FilterByRange(d => d.DueAt)
            .Search(d => d.Destination, d => d.Address.Street)
            .Scope("dear", rows => rows.Where(d => d.Cost > 100))
            .Scope("tipped", rows => rows.Where(d => d.Tip > 0))
            .Scope("flagged", rows => rows.Where(d => d.Notes.Any(n => n.Internal != null)))
            .Scope<Member>("mine", (me, rows) => rows.Where(d => d.Driver == me.Key.User))
            .SortBy(d => d.Id, d => d.Destination, d => d.Status, d => d.Cost, d => d.Tip)
            .DefaultSort<Member>((me, rows) => me.Role == Role.Dispatcher ? rows.OrderBy(d => d.Id) : rows.OrderByDescending(d => d.Cost))
            .PageSize(10, max: 20);
        // end-snippet
    }

    // A public row belongs to no one test.
    protected override IQueryable<Delivery> Query() => base.Query().Where(d => !d.Public);
}

public sealed class RoutePlanner
{
    public ConcurrentQueue<int> Planned { get; } = [];

    public void Enqueue(int deliveryId) => Planned.Enqueue(deliveryId);
}

// begin-snippet: nested-resource
public sealed record NoteInput([StringLength(20)] string Text, bool Shout);

[Route("deliveries/{deliveryId}/notes")]
public sealed class NotesController(DepotDb db) : ResourceController<Note, int>(db), IDeclares<NotesController>
{
    public static void Declare(ControllerPlan<NotesController> plan) => plan.Resource<Note>()
        .Under<Delivery>(n => n.DeliveryId)
        .Accept<NoteInput>((input, note) => note.Text = input.Shout ? input.Text.ToUpperInvariant() : input.Text)
        .Except(nameof(New), nameof(Edit));
}
// end-snippet

// begin-snippet: singular-resource
[Route("settings")]
public sealed class SettingsController(DepotDb db) : SingularResourceController<Settings>(db), IDeclares<SettingsController>
{
    public static void Declare(ControllerPlan<SettingsController> plan) => plan.Resource<Settings>().Permit(s => s.Theme, s => s.AwayUntil);

    protected override Task<Settings?> FindAsync() => Db.Set<Settings>().SingleOrDefaultAsync(s => s.User == Current.Key!.User);
}
// end-snippet

// begin-snippet: public-resource
[Route("tracking")]
[AllowAnonymous]
public sealed class TrackingController(DepotDb db) : ResourceController<Delivery, int>(db), IDeclares<TrackingController>
{
    public static void Declare(ControllerPlan<TrackingController> plan) => plan.Resource<Delivery>().Only(nameof(Show));
}
// end-snippet

/// <summary>Rows are named by a code, and a step of the app's own refuses a word.</summary>
[Route("complaints")]
[WithPass(typeof(ComplaintPolicy), nameof(ComplaintPolicy.Ticket), PassSource.Query, "ticket")]
[AllowAnonymous]
public sealed class ComplaintsController(DepotDb db) : ResourceController<Complaint, string>(db), IDeclares<ComplaintsController>
{
    public static void Declare(ControllerPlan<ComplaintsController> plan) => plan.Resource<Complaint>().Permit(c => c.Text, c => c.Code);

    protected override Task<Complaint?> FindAsync(string id) => Query().SingleOrDefaultAsync(c => c.Code == id);

    protected override string IdOf(Complaint row) => row.Code;

    protected override Task ValidateAsync(ResourceChange<Complaint> change)
    {
        if (change.Row.Text == "rude")
        {
            ModelState.AddModelError(nameof(Complaint.Text), "Be kind.");
        }

        return base.ValidateAsync(change);
    }
}

/// <summary>A subclass with fewer actions and more defaults, whose writes wait for each other between loading and saving.</summary>
[Route("racing")]
public sealed class RacingController(DepotDb db, RoutePlanner planner, Barriers barriers) : DeliveriesController(db, planner), IDeclares<RacingController>
{
    public static void Declare(ControllerPlan<RacingController> plan)
    {
        plan.Resource<Delivery>().Except(nameof(Destroy));
        plan.Responses.Omit<Delivery>(d => d.Remark);
    }

    protected override async Task ValidateAsync(ResourceChange<Delivery> change)
    {
        await barriers.MeetAsync(change.Row.Id);
        await base.ValidateAsync(change);
    }
}

public sealed class Barriers
{
    private readonly ConcurrentDictionary<int, TaskCompletionSource> _waiting = new();

    /// <summary>Ends once two callers have come with the same key.</summary>
    public Task MeetAsync(int key)
    {
        var mine = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        TaskCompletionSource first = _waiting.GetOrAdd(key, mine);
        if (first != mine)
        {
            first.TrySetResult();
        }

        return first.Task.WaitAsync(TimeSpan.FromMinutes(1));
    }
}
