using static Behalf.Manual.Tests.Rules.MemberResolver;

namespace Behalf.Manual.Tests.Rules.Comments;

// begin-snippet: comments-model
public sealed class Post
{
    public int Id { get; set; }
    public int AuthorId { get; set; }
    public bool IsPublic { get; set; }
}

public sealed class Comment
{
    public int Id { get; set; }
    public int PostId { get; set; }
    public Post Post { get; set; } = null!;
    public int AuthorId { get; set; }
    public string Text { get; set; } = "";
}
// end-snippet

// begin-snippet: comments-policy
public sealed class PostPolicy : Policy<Member, Post>
{
    public PostPolicy()
    {
        AllowAnyone(Access.Read, post => post.IsPublic);
        Allow(Access.All, (me, post) => post.AuthorId == me.Id);
    }
}

public sealed class CommentPolicy : Policy<Member, Comment>
{
    public CommentPolicy()
    {
        Follow(comment => comment.Post, Access.Read);
        Allow(Access.Create | Access.Update | Access.Delete, (me, comment) => comment.AuthorId == me.Id);
        StampOnCreate(comment => comment.AuthorId, me => me.Id);
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Post> Posts => Set<Post>();
    public DbSet<Comment> Comments => Set<Comment>();
}

public sealed class CommentTests : RecipeTest<AppDb>
{
    protected override object[] Rows =>
        [new Post { Id = 1, AuthorId = Author.Id, IsPublic = true }, new Post { Id = 2, AuthorId = Author.Id }];

    [Fact]
    public async Task Whoever_reads_the_post_reads_a_comment_and_only_its_author_changes_it()
    {
        await SaveAsync(Reader, db => CommentAsync(db, 1, "First"));
        await SaveAsync(Author, db => CommentAsync(db, 2, "Private"));

        await SaveAsync(Reader, async db => (await db.Comments.SingleAsync()).Text = "Second");
        await RefusedAsync(Author, async db => (await db.Comments.FindAsync(1))!.Text = "Praise");
        await RefusedAsync(Author, async db => db.Remove((await db.Comments.FindAsync(1))!));

        Comment comment = await ReadAsync(null, db => db.Comments.SingleAsync());
        Assert.Equal((Reader.Id, "Second"), (comment.AuthorId, comment.Text));
    }

    [Fact]
    public async Task A_visitor_does_not_comment_and_nobody_comments_on_a_post_that_they_cannot_read()
    {
        await RefusedAsync(null, db => CommentAsync(db, 1, "First"));
        await RefusedAsync(Reader, db => CommentAsync(db, 2, "First"));
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: comments-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>()
            .AddPolicy<PostPolicy>().AddPolicy<CommentPolicy>();
        // end-snippet
    }

    private static async Task CommentAsync(AppDb db, int postId, string text)
    {
        // begin-snippet: comments-use
        db.Comments.Add(new Comment { PostId = postId, Text = text });
        await db.SaveChangesAsync();
        // end-snippet
    }
}
