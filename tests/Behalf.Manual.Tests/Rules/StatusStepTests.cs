using static Behalf.Manual.Tests.Rules.MemberResolver;

namespace Behalf.Manual.Tests.Rules.StatusSteps;

// begin-snippet: steps-model
public enum Status
{
    Draft,
    Review,
    Live,
}

public sealed class Post
{
    public int Id { get; set; }
    public int AuthorId { get; set; }
    public string Title { get; set; } = "";
    public Status Status { get; set; }
}
// end-snippet

// begin-snippet: steps-policy
public sealed class PostPolicy : Policy<Member, Post>
{
    public PostPolicy()
    {
        Allow(Access.All, (me, post) => post.AuthorId == me.Id || me.IsEditor);

        Deny(Access.Create, (me, post) => post.Status != Status.Draft).Because("A post begins as a draft.");
        RequireOfChange((me, was, now) => now.Status == was.Status || now.Status == was.Status + 1)
            .Because("A post goes from draft to review to live.");
        RequireOfChange((me, was, now) => now.Status == was.Status || now.Status != Status.Live || me.IsEditor)
            .Because("Only an editor publishes.");
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Post> Posts => Set<Post>();
}

public sealed class StatusStepTests : RecipeTest<AppDb>
{
    protected override object[] Rows => [new Post { Id = 1, AuthorId = Author.Id }];

    [Fact]
    public async Task A_post_moves_forward_a_step_at_a_time_and_an_editor_takes_the_last()
    {
        const string Steps = "A post goes from draft to review to live.";
        Assert.Equal(Steps, (await RefusedAsync(Editor, db => MoveAsync(db, 1, Status.Live))).Reason);

        await SaveAsync(Author, db => MoveAsync(db, 1, Status.Review));
        Assert.Equal(Steps, (await RefusedAsync(Author, db => MoveAsync(db, 1, Status.Draft))).Reason);
        AccessDeniedException publishing = await RefusedAsync(Author, db => MoveAsync(db, 1, Status.Live));
        Assert.Equal("Only an editor publishes.", publishing.Reason);

        await SaveAsync(Editor, db => MoveAsync(db, 1, Status.Live));
        await SaveAsync(Author, async db => (await db.Posts.SingleAsync()).Title = "News");
        Post post = await ReadAsync(Author, db => db.Posts.SingleAsync());
        Assert.Equal((Status.Live, "News"), (post.Status, post.Title));
    }

    [Fact]
    public async Task A_post_begins_as_a_draft()
    {
        await SaveAsync(Author, async db => await db.AddAsync(new Post { AuthorId = 1 }));

        AccessDeniedException refusal =
            await RefusedAsync(Author, async db => await db.AddAsync(new Post { AuthorId = 1, Status = Status.Live }));
        Assert.Equal("A post begins as a draft.", refusal.Reason);
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: steps-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>().AddPolicy<PostPolicy>();
        // end-snippet
    }

    private static async Task MoveAsync(AppDb db, int id, Status next)
    {
        // begin-snippet: steps-use
        Post post = await db.Posts.SingleAsync(post => post.Id == id);
        post.Status = next;
        await db.SaveChangesAsync();
        // end-snippet
    }
}
