using static Behalf.Manual.Tests.Rules.MemberResolver;

namespace Behalf.Manual.Tests.Rules.Counters;

// begin-snippet: counter-model
public sealed class Post
{
    public int Id { get; set; }
    public int AuthorId { get; set; }
    public bool IsPublic { get; set; }
    public string Title { get; set; } = "";
    public int Likes { get; set; }
}
// end-snippet

// begin-snippet: counter-policy
public sealed class PostPolicy : Policy<Member, Post>
{
    public PostPolicy()
    {
        AllowAnyone(Access.Read, post => post.IsPublic);
        Allow(Access.All, (me, post) => post.AuthorId == me.Id);

        AllowUpdateOf(post => post.Likes, (me, post) => true);
        KeepHistory().Except(post => post.Likes);
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Post> Posts => Set<Post>();
}

public sealed class CounterTests : RecipeTest<AppDb>
{
    protected override object[] Rows =>
        [new Post { Id = 1, AuthorId = Author.Id, IsPublic = true }, new Post { Id = 2, AuthorId = Author.Id }];

    [Fact]
    public async Task A_signed_in_reader_raises_the_counter_of_a_post_that_they_can_read()
    {
        Assert.Equal(1, await ReadAsync(Reader, db => LikeAsync(db, 1)));
        Assert.Equal(0, await ReadAsync(Reader, db => LikeAsync(db, 2)));
        Assert.Equal(0, await ReadAsync(null, db => LikeAsync(db, 1)));
        await SaveAsync(Reader, async db => (await db.Posts.SingleAsync()).Likes++);

        Assert.Equal([2, 0], await ReadAsync(Author, db => db.Posts.Select(post => post.Likes).ToListAsync()));
    }

    [Fact]
    public async Task The_rest_of_the_post_stays_closed()
    {
        await RefusedAsync(Reader, async db =>
        {
            Post post = await db.Posts.SingleAsync();
            (post.Likes, post.Title) = (1, "Mine");
        });

        Assert.Equal(0, await ReadAsync(Reader, db => db.Posts.AllowedTo(Access.Update).CountAsync()));
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: counter-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>().AddPolicy<PostPolicy>();
        // end-snippet
    }

    private static async Task<int> LikeAsync(AppDb db, int id)
    {
        // begin-snippet: counter-use
        int changed = await db.Posts.Where(post => post.Id == id)
            .ExecuteUpdateAsync(set => set.SetProperty(post => post.Likes, post => post.Likes + 1));
        // end-snippet
        return changed;
    }
}
