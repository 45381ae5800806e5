using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Mvc.RazorPages;

namespace Behalf.TestApps.Depot;

/// <summary>One list, declared once for a minimal API and a page.</summary>
public static class DeliveryList
{
    // begin-snippet: list-in-minimal-api
    public static void Declare(ResourcePlan<Delivery> list) =>
        list.FilterByAnyOf(d => d.Status).FilterByRange(d => d.Cost).SortBy(d => d.Destination).PageSize(2, max: 10);

    public static void Map(WebApplication app) =>
        app.MapGet("/api/deliveries", (HttpContext http, DepotDb db) => http.ListAsync(db.Deliveries.Where(d => !d.Public)))
            .WithList<Delivery>(Declare)
            .RequireActor();
    // end-snippet
}

// begin-snippet: list-in-page
[Authorize]
public sealed class OverviewModel(DepotDb db) : PageModel, IDeclares<OverviewModel>
{
    public Listing<Delivery> Deliveries { get; private set; } = null!;

    public static void Declare(ControllerPlan<OverviewModel> plan) => DeliveryList.Declare(plan.Resource<Delivery>());

    public async Task OnGetAsync() => Deliveries = await this.ListAsync(db.Deliveries.Where(d => !d.Public));
}
// end-snippet
