using System.Security.Cryptography;
using static Behalf.Manual.Tests.Rules.MemberResolver;

namespace Behalf.Manual.Tests.Rules.ShareLinks;

// begin-snippet: link-model
public sealed class Document
{
    public int Id { get; set; }
    public int OwnerId { get; set; }
    public string Text { get; set; } = "";
    public string? ShareCode { get; set; } // Null while the document is not shared.
}
// end-snippet

// begin-snippet: link-policy
public sealed class DocumentPolicy : Policy<Member, Document>
{
    public static readonly Pass<string> Link = new("share link");

    public DocumentPolicy()
    {
        Allow(Access.All, (me, doc) => doc.OwnerId == me.Id);
        AllowAnyone(Access.Read, doc => doc.ShareCode == Link.Value);
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Document> Documents => Set<Document>();
}

public sealed class ShareLinkTests : RecipeTest<AppDb>
{
    protected override object[] Rows =>
        [new Document { Id = 1, OwnerId = 1, Text = "Plan" }, new Document { Id = 2, OwnerId = 1, Text = "Diary" }];

    [Fact]
    public async Task The_owner_makes_a_link_that_works_for_anyone_until_it_is_withdrawn()
    {
        Assert.Equal("404", await SendAsync("reader", "POST /documents/1/share"));
        string link = (await SendAsync("author", "POST /documents/1/share")).Split(' ')[1];

        Assert.Equal("200 Plan", await SendAsync("visitor", $"GET {link}"));
        Assert.Equal("200 Plan", await SendAsync("reader", $"GET {link}"));
        Assert.Equal("404", await SendAsync("visitor", "GET /shared/guess"));

        await SaveAsync(Author, async db => (await db.Documents.FindAsync(1))!.ShareCode = null);
        Assert.Equal("404", await SendAsync("visitor", $"GET {link}"));
    }

    [Fact]
    public async Task A_link_opens_one_document_for_reading_and_no_link_opens_none()
    {
        await SaveAsync(Author, async db => (await db.Documents.FindAsync(1))!.ShareCode = "code");

        Assert.Equal(0, await ReadAsync(null, db => db.Documents.CountAsync()));
        await RefusedAsync(null, async db =>
        {
            using IDisposable link = Current.With(DocumentPolicy.Link, "code");
            (await db.Documents.SingleAsync()).Text = "Mine";
            await db.SaveChangesAsync();
        });
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: link-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>()
            .AddPolicy<DocumentPolicy>();
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: link-use
        app.MapPost("/documents/{id}/share", async (AppDb db, int id) =>
        {
            if (await db.Documents.FindAsync(id) is not { } doc)
            {
                return Results.NotFound();
            }

            doc.ShareCode = RandomNumberGenerator.GetHexString(32, lowercase: true);
            await db.SaveChangesAsync();
            return Results.Text($"/shared/{doc.ShareCode}");
        }).RequireActor();

        app.MapGet("/shared/{code}", async (AppDb db, string code) =>
        {
            Document? doc = await db.Documents.SingleOrDefaultAsync(doc => doc.ShareCode == code);
            return doc is null ? Results.NotFound() : Results.Text(doc.Text);
        }).AllowAnonymous().WithPass(DocumentPolicy.Link, PassSource.Route, "code");
        // end-snippet
    }
}
