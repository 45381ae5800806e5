namespace Behalf.Manual.Tests;

public sealed class HistoryTests : ManualTest
{
    private static readonly Member Author = new(new("user-17"), 1);

    [Fact]
    public async Task A_change_is_found_looked_at_undone_and_erased()
    {
        WebApplicationBuilder builder = CreateBuilder();
        builder.Services.AddBehalf<Member>().AddPolicy<PostPolicy>();
        builder.Services.AddDbContext<AppDb>((services, options) => options.UseSqlite(Database).UseBehalf(services));
        await using WebApplication app = builder.Build();
        await StartAsync<AppDb>(app, new Post { Id = 1, AuthorId = 1, Title = "first" });
        await using AsyncServiceScope scope = app.Services.CreateAsyncScope();
        AppDb db = scope.ServiceProvider.GetRequiredService<AppDb>();
        using IDisposable author = Current.As(Author);
        Post post = await db.Posts.SingleAsync();
        post.Title = "second";
        await db.SaveChangesAsync();
        DateTimeOffset monday = DateTimeOffset.UtcNow.AddDays(-7);

        // begin-snippet: history-search
        IReadOnlyList<HistoryEntry> renamings = await db.SearchHistoryAsync(
            new() { RowType = nameof(Post), Field = nameof(Post.Title), Access = Access.Update, From = monday });
        // end-snippet
        HistoryEntry entry = Assert.Single(renamings);

        // begin-snippet: history-as-of
        PastRow<Post> then = await db.AsOfAsync(post, entry.Id);
        string title = then.Unknown.Contains(nameof(Post.Title)) ? "not known" : then.Row.Title;
        // end-snippet

        // begin-snippet: history-undo
        await db.RevertAsync(post, entry.Id - 1);
        // end-snippet
        Assert.Equal(("second", "first"), (title, post.Title));

        // begin-snippet: history-erase
        using (Current.AsSystem("a request for erasure"))
        {
            await db.EraseHistoryOfAsync(post);
            await db.EraseActorAsync("user-17");
            await db.PruneHistoryAsync(before: DateTimeOffset.UtcNow.AddYears(-7));
        }
        // end-snippet

        HistoryEntry erased = Assert.Single(await db.HistoryOfAsync(post), other => other.Id == entry.Id);
        Assert.Equal(("***", "***"), (erased.Actor!.User, erased.Changes.Single().After));
    }

    public sealed record Member(ActorKey Key, int Id) : IActor;

    public sealed class Post
    {
        public int Id { get; set; }

        public int AuthorId { get; set; }

        public string Title { get; set; } = "";
    }

    public sealed class PostPolicy : Policy<Member, Post>
    {
        public PostPolicy()
        {
            Allow(Access.All, (me, post) => post.AuthorId == me.Id);

            // begin-snippet: history-rename
            KeepHistory().FormerlyNamed("Article").FormerlyNamed(post => post.Title, "Headline");
            // end-snippet
        }
    }

    public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
    {
        public DbSet<Post> Posts => Set<Post>();
    }
}
