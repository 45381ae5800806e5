using static Behalf.Manual.Tests.Rules.MemberResolver;

namespace Behalf.Manual.Tests.Rules.SoftDelete;

// begin-snippet: soft-delete-model
public sealed class Post
{
    public int Id { get; set; }
    public int AuthorId { get; set; }
    public string Title { get; set; } = "";
    public bool Deleted { get; set; }
    public DateTime? DeletedAt { get; set; }
}
// end-snippet

// begin-snippet: soft-delete-policy
public sealed class PostPolicy : Policy<Member, Post>
{
    public PostPolicy()
    {
        DeletedWhen(post => post.Deleted).With(post => post.DeletedAt);

        Allow(Access.Read | Access.Create | Access.Update, (me, post) => post.AuthorId == me.Id);
        Allow(Access.Read | Access.Delete, (me, post) => me.IsEditor);
        KeepHistory();
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Post> Posts => Set<Post>();

    // begin-snippet: soft-delete-filter
    protected override void OnModelCreating(ModelBuilder modelBuilder) =>
        modelBuilder.Entity<Post>().HasQueryFilter(post => !post.Deleted);
    // end-snippet

    // begin-snippet: soft-delete-remove
    public override int SaveChanges(bool acceptAllChangesOnSuccess)
    {
        KeepRemovedPosts();
        return base.SaveChanges(acceptAllChangesOnSuccess);
    }

    public override Task<int> SaveChangesAsync(bool acceptAllChangesOnSuccess, CancellationToken cancellationToken = default)
    {
        KeepRemovedPosts();
        return base.SaveChangesAsync(acceptAllChangesOnSuccess, cancellationToken);
    }

    private void KeepRemovedPosts()
    {
        foreach (var entry in ChangeTracker.Entries<Post>().Where(entry => entry.State == EntityState.Deleted).ToList())
        {
            entry.State = EntityState.Unchanged;
            entry.Property(post => post.Deleted).CurrentValue = true;
            entry.Property(post => post.DeletedAt).CurrentValue = DateTime.UtcNow;
        }
    }
    // end-snippet
}

public sealed class SoftDeleteTests : RecipeTest<AppDb>
{
    protected override object[] Rows => [new Post { Id = 1, AuthorId = Author.Id }];

    [Fact]
    public async Task Setting_the_flag_needs_delete_and_is_recorded_as_a_delete()
    {
        await RefusedAsync(Author, db => DeleteAsync(db, 1));

        await SaveAsync(Editor, db => DeleteAsync(db, 1));

        Assert.Equal(0, await ReadAsync(Author, db => db.Posts.CountAsync()));
        Assert.NotNull((await ReadAsync(Author, db => db.Posts.IgnoreQueryFilters().SingleAsync())).DeletedAt);
        Assert.Equal(Access.Delete, (await ReadAsync(Author, db => db.HistoryOfAsync(new Post { Id = 1 })))[0].Access);
    }

    [Fact]
    public Task A_delete_carries_no_other_change() => RefusedAsync(Editor, async db =>
    {
        Post post = await db.Posts.SingleAsync();
        (post.Deleted, post.Title) = (true, "Spam");
    });

    [Fact]
    public async Task Restoring_needs_update()
    {
        await SaveAsync(Editor, db => DeleteAsync(db, 1));

        await RefusedAsync(Editor, async db => (await db.Posts.IgnoreQueryFilters().SingleAsync()).Deleted = false);
        await SaveAsync(Author, async db => (await db.Posts.IgnoreQueryFilters().SingleAsync()).Deleted = false);

        Assert.Equal(1, await ReadAsync(Author, db => db.Posts.CountAsync()));
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: soft-delete-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>().AddPolicy<PostPolicy>();
        // end-snippet
    }

    private static async Task DeleteAsync(AppDb db, int id)
    {
        // begin-snippet: soft-delete-use
        // A post that is hidden from the user, or already deleted, is not found.
        if (await db.Posts.FindAsync(id) is { } post)
        {
            db.Remove(post);
            await db.SaveChangesAsync();
        }
        // end-snippet
    }
}
