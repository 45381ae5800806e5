using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Resources;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.EntityFrameworkCore.Resources;

/// <summary>Asks a parent's own controller which row a slug names, so that the lookup is written once.</summary>
internal static class ParentController
{
    public static async Task<object?> KeyOfRowAsync(ActionRun nested, ParentRoute route, IProperty key)
    {
        HttpContext http = nested.Http;
        Type type = route.Action.ControllerTypeInfo;
        RouteValueDictionary ours = http.Request.RouteValues;
        RouteValueDictionary theirs = route.ValuesFrom(ours);
        using var controller = (Controller)ActivatorUtilities.CreateInstance(http.RequestServices, type);
        controller.ControllerContext = new(new ActionContext(http, new RouteData(theirs), route.Action));
        DbContext db = ((IResource)controller).Db;
        var trackedBefore =
            db.ChangeTracker.Entries().Select(entry => entry.Entity).ToHashSet(ReferenceEqualityComparer.Instance);

        // For this moment the request is the parent's, since its steps may read their own route values and records.
        Plan plan = http.RequestServices.GetRequiredService<PlanCatalog>().For(type);
        http.Features.Set(
            new ActionRun(http, plan, "Show", controller, new Dictionary<string, object?>()) { ModelState = new() });
        http.Request.RouteValues = theirs;
        try
        {
            return await ((IResource)controller).LoadAsync() is { } row
                ? db.Entry(row).Property(key.Name).CurrentValue
                : null;
        }
        finally
        {
            http.Request.RouteValues = ours;
            http.Features.Set(nested);
            db.ChangeTracker.Entries().Where(entry => !trackedBefore.Contains(entry.Entity)).ToList()
                .ForEach(entry => entry.State = EntityState.Detached);
        }
    }
}
