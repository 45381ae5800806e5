namespace Behalf.Manual.Web.Tests.MinimalApis;

public sealed class MinimalApiTests : RecipeTest<AppDb>
{
    private const string First = "/api/tickets/1";

    protected override object[] Seed => [new Ticket { Owner = "writer", Title = "Printer", Remark = "Again" }];

    private List<string> Titles => Stored(db => db.Tickets.OrderBy(ticket => ticket.Id).Select(ticket => ticket.Title));

    [Fact]
    public async Task The_owner_creates_changes_and_deletes()
    {
        Answer created = await Writer.SendAsync(HttpMethod.Post, "/api/tickets", new { title = "Desk", owner = "x" });
        Assert.Equal("""{"id":2,"owner":"writer","title":"Desk"}""", created.Is(Created).Body);

        (await Writer.SendAsync(HttpMethod.Put, created.Location!, new { title = "Chair" })).Is(NoContent);
        (await Writer.SendAsync(HttpMethod.Delete, First)).Is(NoContent);
        Assert.Equal(["Chair"], Titles);
    }

    [Fact]
    public async Task Each_user_reads_their_own_part()
    {
        Assert.Equal(
            """{"items":[{"id":1,"owner":"writer","title":"Printer"}],"total":1}""",
            (await Writer.GetAsync("/api/tickets?q=print&sort=-title&page=1")).Body);
        Assert.Equal("""{"items":[],"total":0}""", (await Writer.GetAsync("/api/tickets?q=desk")).Body);
        Assert.Equal("""{"items":[],"total":0}""", (await Stranger.GetAsync("/api/tickets")).Body);
        Assert.DoesNotContain("remark", (await Writer.GetAsync(First)).Is(OK).Body);
        Assert.Contains("Again", (await Editor.GetAsync(First)).Body);
        (await Stranger.GetAsync(First)).Is(NotFound);
    }

    [Theory]
    [InlineData("PUT")]
    [InlineData("DELETE")]
    public async Task Others_cannot_write(string method)
    {
        (await Editor.SendAsync(new(method), First, new { title = "Mine" })).Is(Forbidden);
        (await Stranger.SendAsync(new(method), First, new { title = "Mine" })).Is(NotFound);
        Assert.Contains("Login", (await Visitor.SendAsync(new(method), First, new { title = "Mine" })).Location);
        Assert.Equal(["Printer"], Titles);
    }

    [Fact]
    public async Task Bad_input_is_a_400()
    {
        (await Writer.SendAsync(HttpMethod.Put, First, new { title = "" })).Is(BadRequest);
        (await Writer.GetAsync("/api/tickets?sort=remark")).Is(BadRequest);
    }

    protected override void Register(WebApplicationBuilder builder, BehalfBuilder<Member> behalf)
    {
        behalf.AddPolicy<TicketPolicy>();

        // begin-snippet: minimal-apis-services
        builder.Services.AddValidation();
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: minimal-apis-endpoints
        RouteGroupBuilder tickets = app.MapGroup("/api/tickets").RequireActor();

        tickets.MapGet("/", (HttpContext http, AppDb db) => http.ListAsync(db.Tickets))
            .WithList<Ticket>(list => list.Search(ticket => ticket.Title).SortBy(ticket => ticket.Title));

        tickets.MapGet("/{id}", async (AppDb db, int id) =>
            await db.Tickets.FindAsync(id) is { } ticket ? Results.Ok(ticket) : Results.NotFound());

        tickets.MapPost("/", async (AppDb db, TicketInput input) =>
        {
            var ticket = new Ticket { Title = input.Title };
            db.Add(ticket);
            await db.SaveChangesAsync();
            return Results.Created($"/api/tickets/{ticket.Id}", ticket);
        });

        tickets.MapPut("/{id}", async (AppDb db, int id, TicketInput input) =>
        {
            if (await db.Tickets.FindAsync(id) is not { } ticket)
            {
                return Results.NotFound();
            }

            ticket.Title = input.Title;
            await db.SaveChangesAsync();
            return Results.NoContent();
        });

        tickets.MapDelete("/{id}", async (AppDb db, int id) =>
        {
            db.Remove(new Ticket { Id = id });
            await db.SaveChangesAsync();
            return Results.NoContent();
        });
        // end-snippet
    }
}
