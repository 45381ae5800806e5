using static Behalf.Manual.Tests.Rules.MemberResolver;

namespace Behalf.Manual.Tests.Rules.Guests;

// begin-snippet: guest-model
public sealed class BasketItem
{
    public int Id { get; set; }
    public string Product { get; set; } = "";
    public int? UserId { get; set; }
    public Guid? GuestId { get; set; }
}
// end-snippet

// begin-snippet: guest-policy
public sealed class BasketPolicy : Policy<Member, BasketItem>
{
    public static readonly Pass<Guid> Guest = new("guest");

    public BasketPolicy()
    {
        Allow(Access.All, (me, item) => item.UserId == me.Id);
        AllowAnyone(Access.All, item => item.GuestId == Guest.Value && item.UserId == null);
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<BasketItem> BasketItems => Set<BasketItem>();
}

public sealed class GuestTests : RecipeTest<AppDb>
{
    protected override object[] Rows => [];

    [Fact]
    public async Task Each_guest_and_each_user_has_a_basket_of_their_own()
    {
        await SendAsync("visitor-1", "POST /basket?product=jam");
        await SendAsync("visitor-1", "POST /basket?product=tea");
        await SendAsync("visitor-2", "POST /basket?product=rice");
        await SendAsync("reader", "POST /basket?product=salt");

        Assert.Equal("""200 ["jam","tea"]""", await SendAsync("visitor-1", "GET /basket"));
        Assert.Equal("""200 ["rice"]""", await SendAsync("visitor-2", "GET /basket"));
        Assert.Equal("""200 ["salt"]""", await SendAsync("reader", "GET /basket"));
        Assert.Equal("200 []", await SendAsync("visitor-3", "GET /basket"));
        await RefusedAsync(null, async db => await db.AddAsync(new BasketItem { GuestId = Guid.NewGuid() }));
    }

    [Fact]
    public async Task A_guest_cannot_put_an_item_in_a_users_basket() => await RefusedAsync(null, async db =>
    {
        using IDisposable guest = Current.With(BasketPolicy.Guest, Guid.NewGuid());
        db.Add(new BasketItem { GuestId = BasketPolicy.Guest.Value, UserId = Reader.Id });
        await db.SaveChangesAsync();
    });

    [Fact]
    public async Task Signing_in_hands_over_that_guests_items_and_no_others()
    {
        await SendAsync("visitor-1", "POST /basket?product=jam");
        await SendAsync("visitor-2", "POST /basket?product=rice");

        Assert.Equal("200", await SendAsync("visitor-1", "POST /sign-in"));
        Assert.Equal("200", await SendAsync("visitor-3", "POST /sign-in"));

        Assert.Equal("""200 ["jam"]""", await SendAsync("reader", "GET /basket"));
        Assert.Equal("200 []", await SendAsync("visitor-1", "GET /basket"));
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: guest-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>().AddPolicy<BasketPolicy>();
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: guest-use
        RouteGroupBuilder basket = app.MapGroup("/basket").AllowAnonymous()
            .WithPass(BasketPolicy.Guest, PassSource.Cookie, "guest");

        basket.MapGet("/", (AppDb db) => db.BasketItems.Select(item => item.Product).ToListAsync());

        basket.MapPost("/", async (AppDb db, HttpResponse response, string product) =>
        {
            // A new guest has no cookie yet, so this request makes the id and holds the pass itself.
            Guid guest = BasketPolicy.Guest.IsHeld ? BasketPolicy.Guest.Value : Guid.NewGuid();
            response.Cookies.Append("guest", guest.ToString(), new() { HttpOnly = true, SameSite = SameSiteMode.Lax });
            using (Current.With(BasketPolicy.Guest, guest))
            {
                int? userId = Current.ActorOrNull<Member>()?.Id;
                db.BasketItems.Add(new BasketItem { Product = product, GuestId = guest, UserId = userId });
                await db.SaveChangesAsync();
            }
        });
        // end-snippet

        app.MapPost("/sign-in", (AppDb db) => ClaimBasketAsync(db, Reader)).AllowAnonymous()
            .WithPass(BasketPolicy.Guest, PassSource.Cookie, "guest");
    }

    // begin-snippet: guest-claim
    private static async Task ClaimBasketAsync(AppDb db, Member member)
    {
        Guid guest = BasketPolicy.Guest.Value;
        db.ChangeTracker.Clear(); // A context tracks one actor's rows at a time.

        using (Current.As(member))
        using (Current.With(BasketPolicy.Guest, guest)) // A new actor starts with no passes.
        {
            IQueryable<BasketItem> unclaimed = db.BasketItems.Where(item => item.UserId == null);
            await db.UpdateEachAsync(unclaimed, item => item.UserId = member.Id);
        }
    }
    // end-snippet
}
