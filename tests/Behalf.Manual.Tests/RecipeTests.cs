using System.Net;

namespace Behalf.Manual.Tests.Recipes;

public sealed class RecipeTests : ManualTest, IAsyncLifetime
{
    private static readonly Member Author = new(new("author"), 1);
    private static readonly Member Reader = new(new("reader"), 2);
    private static readonly Member Editor = new(new("editor"), 3, IsEditor: true);

    private WebApplication _app = null!;

    public async ValueTask InitializeAsync()
    {
        WebApplicationBuilder builder = CreateBuilder();
        builder.Services.AddAuthorization().AddAuthentication().AddCookie();
        builder.Services.AddBehalf<Member>().AddWeb().AddPoliciesFrom(typeof(Member).Assembly);
        builder.Services.AddDbContext<AppDb>((services, options) => options.UseSqlite(Database).UseBehalf(services));
        WebApplication app = _app = builder.Build();
        app.UseAuthentication().UseBehalf().UseAuthorization();
        MapEndpoints(app);
        await StartAsync<AppDb>(
            app,
            new Post { Id = 1, AuthorId = 1, Stage = Stage.Live },
            new Team { Id = 1 },
            new Invitation { TeamId = 1, UserId = 2 },
            new Document { Id = 1, Path = "/plans/north", ShareCode = "k3y" },
            new Document { Id = 2, Path = "/minutes" });
    }

    public async ValueTask DisposeAsync()
    {
        await _app.DisposeAsync();
        Dispose();
    }

    [Fact]
    public async Task A_reader_comments_and_counts_and_the_posts_author_cannot_rewrite_the_comment()
    {
        await AsAsync(Reader, async db =>
        {
            db.Add(new Comment { PostId = 1, Text = "first" });
            // begin-snippet: recipe-raise-counter
            await db.Posts.Where(post => post.Id == 1)
                .ExecuteUpdateAsync(set => set.SetProperty(post => post.CommentCount, post => post.CommentCount + 1));
            // end-snippet
        });

        await AsAsync(Reader, async db => Assert.Equal(1, (await db.Posts.SingleAsync()).CommentCount));
        await RefusedAsync(Reader, async db => (await db.Posts.SingleAsync()).Title = "mine");
        await RefusedAsync(Author, async db => (await db.Comments.SingleAsync()).Text = "praise");
    }

    [Fact]
    public async Task A_post_moves_a_step_at_a_time_and_an_editor_only_deletes()
    {
        await RefusedAsync(Author, async db => await db.AddAsync(new Post { AuthorId = 1, Stage = Stage.Live }));
        await RefusedAsync(Author, async db => (await db.Posts.SingleAsync()).Stage = Stage.Draft);
        await RefusedAsync(Editor, async db => (await db.Posts.SingleAsync()).Title = "mine");
        await RefusedAsync(Reader, async db => (await db.Posts.SingleAsync()).Deleted = true);

        await AsAsync(Editor, async db => (await db.Posts.SingleAsync()).Deleted = true);

        await AsAsync(Editor, async db => Assert.Equal(Access.Delete, (await db.HistoryOfAsync(new Post { Id = 1 }))[0].Access));
    }

    [Fact]
    public async Task An_order_comes_with_its_lines_and_an_invitee_takes_a_seat()
    {
        await AsAsync(Reader, async db => await db.AddAsync(new Order { BuyerId = 2, Lines = [new()] }));
        await AsAsync(Reader, async db => await db.AddAsync(new Seat { TeamId = 1, UserId = 2 }));

        await RefusedAsync(Reader, async db => await db.AddAsync(new OrderLine { OrderId = 1 }));
        await RefusedAsync(Author, async db => await db.AddAsync(new Seat { TeamId = 1, UserId = 1 }));
        await AsAsync(Reader, async db => Assert.Equal((2, 1), ((await db.HistoryOfAsync(new Order { Id = 1 })).Count, await db.Teams.CountAsync())));
    }

    [Fact]
    public async Task A_link_shows_its_document_and_a_folder_its_own()
    {
        Assert.Contains("/plans/north", await Client.GetStringAsync("/shared/k3y"), StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.NotFound, (await Client.GetAsync("/shared/guess")).StatusCode);
        await AsAsync(Reader with { Folders = ["/min"] }, async db => Assert.Equal(2, (await db.Documents.SingleAsync()).Id));
    }

    [Fact]
    public async Task A_guest_has_a_basket_of_their_own_and_signs_up_once()
    {
        (await Client.PostAsync("/basket", null)).EnsureSuccessStatusCode();
        using var other = new HttpClient(new HttpClientHandler { UseProxy = false }) { BaseAddress = Client.BaseAddress };

        Assert.Equal(("1", "0"), (await Client.GetStringAsync("/basket"), await other.GetStringAsync("/basket")));
        Assert.Equal(HttpStatusCode.Created, (await Client.PostAsync("/sign-up?email=new@example.com", null)).StatusCode);
        Assert.Equal(HttpStatusCode.Conflict, (await other.PostAsync("/sign-up?email=new@example.com", null)).StatusCode);
    }

    [Fact]
    public async Task A_guests_basket_becomes_the_users_in_the_request_that_signs_them_in()
    {
        var guest = Guid.NewGuid();
        using IDisposable visitor = Current.AsAnonymous(), cookie = Current.With(BasketPolicy.Guest, guest);
        await using AsyncServiceScope scope = _app.Services.CreateAsyncScope();
        AppDb db = scope.ServiceProvider.GetRequiredService<AppDb>();
        db.Add(new Basket { GuestId = guest });
        await db.SaveChangesAsync();

        await ClaimAsync(db, Reader);

        await AsAsync(Reader, async own => Assert.Equal(1, await own.Baskets.CountAsync()));
        Assert.Empty(await db.Baskets.AsNoTracking().ToListAsync());
    }

    private static async Task ClaimAsync(AppDb db, Member member)
    {
        // begin-snippet: pass-guest-merge
        Guid guest = BasketPolicy.Guest.Value;
        db.ChangeTracker.Clear();
        using (Current.As(member))
        using (Current.With(BasketPolicy.Guest, guest))
        {
            await db.UpdateEachAsync(db.Baskets.Where(basket => basket.UserId == null), basket => basket.UserId = member.Id);
        }
        // end-snippet
    }

    private static void MapEndpoints(WebApplication app)
    {
        // begin-snippet: pass-link-endpoint
        app.MapGet("/shared/{code}", async (AppDb db, string code) =>
            await db.Documents.SingleOrDefaultAsync(doc => doc.ShareCode == code) is { } doc ? Results.Ok(doc) : Results.NotFound())
            .AllowAnonymous()
            .WithPass(DocumentPolicy.Link, PassSource.Route, "code");
        // end-snippet

        // begin-snippet: pass-guest-endpoints
        RouteGroupBuilder basket = app.MapGroup("/basket").AllowAnonymous()
            .WithPass(BasketPolicy.Guest, PassSource.Cookie, "guest");

        basket.MapGet("/", (AppDb db) => db.Baskets.CountAsync());

        basket.MapPost("/", async (AppDb db, HttpResponse response) =>
        {
            // A new guest has no cookie yet, so this request holds the pass itself.
            Guid guest = BasketPolicy.Guest.IsHeld ? BasketPolicy.Guest.Value : Guid.NewGuid();
            response.Cookies.Append("guest", guest.ToString(), new() { HttpOnly = true, SameSite = SameSiteMode.Lax });
            using (Current.With(BasketPolicy.Guest, guest))
            {
                db.Baskets.Add(new Basket { GuestId = guest });
                await db.SaveChangesAsync();
            }
        });
        // end-snippet

        // begin-snippet: pass-sign-up-endpoint
        app.MapPost("/sign-up", async (AppDb db, string email) =>
        {
            using (Current.With(AccountPolicy.SigningUp, email))
            {
                if (await db.Accounts.AnyAsync(account => account.Email == email))
                {
                    return Results.Conflict();
                }

                db.Accounts.Add(new Account { Email = email });
                await db.SaveChangesAsync();
                return Results.Created();
            }
        }).AllowAnonymous();
        // end-snippet
    }

    private async Task AsAsync(Member member, Func<AppDb, Task> work)
    {
        using IDisposable actor = Current.As(member);
        await using AsyncServiceScope scope = _app.Services.CreateAsyncScope();
        AppDb db = scope.ServiceProvider.GetRequiredService<AppDb>();
        await work(db);
        await db.SaveChangesAsync();
    }

    private Task<AccessDeniedException> RefusedAsync(Member member, Func<AppDb, Task> work) =>
        Assert.ThrowsAsync<AccessDeniedException>(() => AsAsync(member, work));
}
