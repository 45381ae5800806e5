namespace Behalf.Manual.Tests.Rules.Impersonation;

// begin-snippet: impersonation-actor
public sealed class User
{
    public int Id { get; set; }
    public string Subject { get; set; } = ""; // The id in the user's sign-in cookie or token.
    public bool IsSupport { get; set; }
}

public sealed record Member(ActorKey Key, int Id) : IActor;

public sealed class MemberResolver(AppDb db) : IActorResolver<Member>
{
    public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct)
    {
        User? user = await db.Users.SingleOrDefaultAsync(user => user.Subject == key.User, ct);
        if (user is null || (key.Impersonator is { } real && !await MayActAsAsync(real, user, ct)))
        {
            return null;
        }

        return new Member(new ActorKey(user.Subject) { Impersonator = key.Impersonator }, user.Id);
    }

    private async Task<bool> MayActAsAsync(string real, User other, CancellationToken ct) =>
        !other.IsSupport && await db.Users.AnyAsync(user => user.Subject == real && user.IsSupport, ct);
}
// end-snippet

// begin-snippet: impersonation-policy
public sealed class Payout
{
    public int Id { get; set; }
    public int UserId { get; set; }
    public string Note { get; set; } = "";
}

public sealed class PayoutPolicy : Policy<Member, Payout>
{
    public PayoutPolicy()
    {
        Allow(Access.All, (me, payout) => payout.UserId == me.Id);
        Deny(Access.Create, (me, payout) => me.Key.Impersonator != null).Because("Only the customer orders a payout.");
        KeepHistory();
    }
}

public sealed class UserPolicy : Policy<Member, User>
{
    public UserPolicy() => Allow(Access.Read, (me, user) => user.Id == me.Id);
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<User> Users => Set<User>();
    public DbSet<Payout> Payouts => Set<Payout>();
}

public sealed class ImpersonationTests : RecipeTest<AppDb>
{
    protected override object[] Rows =>
    [
        new User { Id = 1, Subject = "customer" },
        new User { Id = 2, Subject = "support", IsSupport = true },
        new User { Id = 3, Subject = "supervisor", IsSupport = true },
        new User { Id = 4, Subject = "neighbour" },
        new Payout { Id = 1, UserId = 1 },
    ];

    [Fact]
    public async Task Support_sees_what_the_customer_sees_until_they_stop()
    {
        Assert.Equal("204", await SendAsync("support", "POST /act-as/customer"));
        Assert.Equal("200 1", await SendAsync("support", "GET /payouts"));

        await SendAsync("support", "POST /be-myself");
        Assert.Equal("200 0", await SendAsync("support", "GET /payouts"));
    }

    [Fact]
    public async Task A_customer_acts_as_nobody_and_nobody_acts_as_support()
    {
        Assert.Equal("403", await SendAsync("neighbour", "POST /act-as/customer"));
        Assert.Equal("403", await SendAsync("support", "POST /act-as/supervisor"));
    }

    [Fact]
    public async Task An_impersonator_orders_no_payout_and_history_names_both_users()
    {
        await SendAsync("support", "POST /act-as/customer");

        Assert.Matches("^403 .*Only the customer orders a payout", await SendAsync("support", "POST /payouts"));
        Assert.Equal("200 1", await SendAsync("customer", "POST /payouts"));
        Assert.Equal("200 2", await SendAsync("support", "PUT /payouts"));

        IReadOnlyList<HistoryEntry> history =
            await ReadAsync(await ResolveAsync<Member>("customer"), db => db.HistoryOfAsync(new Payout { Id = 1 }));
        Assert.Equal(new ActorKey("customer") { Impersonator = "support" }, history[0].Actor);
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: impersonation-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>().AddImpersonation()
            .AddPolicy<PayoutPolicy>().AddPolicy<UserPolicy>();
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: impersonation-use
        app.MapPost("/act-as/{user}", async (HttpContext http, string user) =>
            await http.TryImpersonateAsync(new ActorKey(user)) ? Results.NoContent() : Results.StatusCode(403))
            .RequireActor();

        app.MapPost("/be-myself", (HttpContext http) => http.StopImpersonating()).RequireActor();
        // end-snippet

        RouteGroupBuilder payouts = app.MapGroup("/payouts").RequireActor();
        payouts.MapGet("/", (AppDb db) => db.Payouts.CountAsync());
        payouts.MapPost("/", (AppDb db) => db.Add(new Payout { UserId = 1 }).Context.SaveChangesAsync());
        payouts.MapPut("/", (AppDb db) => db.UpdateEachAsync(db.Payouts, payout => payout.Note = "Checked"));
    }
}
