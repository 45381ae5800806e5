using System.Security.Claims;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Mvc;

namespace Behalf.Benchmarks;

/// <summary>Eight clients on loopback, each asking 25 times for a filtered page of 20 rows with its total.</summary>
internal static class HttpWork
{
    public static async Task<Pair> CreateAsync(Store store)
    {
        (WebApplication plain, WebApplication behalf) = (await StartAsync(store, Setup.Plain), await StartAsync(store, Setup.Behalf));
        var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        (Uri byHand, Uri resource) = (
            new($"{plain.Urls.Single()}/by-hand?delivered=false&pageSize=20"), new($"{behalf.Urls.Single()}/resource?delivered=false&pageSize=20"));
        if (await client.GetStringAsync(byHand) != await client.GetStringAsync(resource))
        {
            throw new InvalidOperationException("The two controllers do not give the same JSON.");
        }

        Task LoadAsync(Uri address) => Parallel.ForAsync(0, 200, new ParallelOptions { MaxDegreeOfParallelism = 8 }, async (_, cancellation) =>
            await client.GetByteArrayAsync(address, cancellation));
        return new(() => LoadAsync(byHand), () => LoadAsync(resource), async () =>
        {
            client.Dispose();
            await plain.DisposeAsync();
            await behalf.DisposeAsync();
        });
    }

    private static async Task<WebApplication> StartAsync(Store store, Setup setup)
    {
        WebApplicationBuilder builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        store.Register(builder.Services, setup).AddControllers();
        _ = setup == Setup.Plain ? null : builder.Services.AddBehalf<Member>().AddWeb().AddResolver<KnownMember>();
        WebApplication app = builder.Build();
        var user = new ClaimsPrincipal(new ClaimsIdentity([new(ClaimTypes.NameIdentifier, Member.Dispatcher.Key.User)], "bench"));
        app.Use((context, next) =>
        {
            context.User = user;
            return next(context);
        });
        app.UseAuthentication();
        _ = setup == Setup.Plain ? null : app.UseBehalf();
        app.UseAuthorization();
        app.MapControllers();
        await app.StartAsync();
        return app;
    }
}

/// <summary>Costs nothing, because the baselines look no one up either.</summary>
public sealed class KnownMember : IActorResolver<Member>
{
    public ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct) => new(Member.Dispatcher);
}

[Authorize]
public sealed class ByHandController(FleetDb db) : ControllerBase
{
    [HttpGet("by-hand")]
    public async Task<IActionResult> Index(bool? delivered, int page = 1, int pageSize = 50)
    {
        int firm = Member.Dispatcher.FirmId;
        IQueryable<Delivery> rows = db.Deliveries.AsNoTracking().Where(d => d.FirmId == firm);
        rows = delivered is { } wanted ? rows.Where(d => d.Delivered == wanted) : rows;
        return Ok(new
        {
            items = await rows.OrderBy(d => d.Id).Skip((page - 1) * pageSize).Take(pageSize).ToListAsync(HttpContext.RequestAborted),
            total = await rows.CountAsync(HttpContext.RequestAborted),
        });
    }
}

[Route("resource")]
public sealed class DeliveriesController(FleetDb db) : ResourceController<Delivery, int>(db), IDeclares<DeliveriesController>
{
    public static void Declare(ControllerPlan<DeliveriesController> plan) => plan.Resource<Delivery>().Permit(d => d.Destination).FilterBy(d => d.Delivered);
}
