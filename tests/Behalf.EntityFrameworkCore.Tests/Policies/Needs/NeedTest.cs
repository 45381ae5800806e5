using Behalf.Tests.Sketches;

namespace Behalf.Tests.Needs;

/// <summary>A test of something that real apps need to say, on a small model of articles, teams and grants.</summary>
public abstract class NeedTest : SketchTest
{
    protected static void Articles(ModelBuilder model)
    {
        model.Entity<Article>().Property(article => article.Id).ValueGeneratedNever();
        model.Entity<Reply>();
        model.Entity<Grant>();
    }

    protected static void Teams(ModelBuilder model)
    {
        model.Entity<Team>();
        model.Entity<Invitation>();
    }

    protected static Article Load(DbContext db, int id = 1) => db.Set<Article>().Single(article => article.Id == id);

    protected Article Stored(int id = 1) => AsSystem(db => Load(db, id));

    protected int CountOf<TRow>()
        where TRow : class => AsSystem(db => db.Set<TRow>().Count());

    protected AccessDeniedException Refused(Member member, Func<SketchDb, object?> change)
    {
        using IDisposable scope = Current.As(member);
        return Refused(change);
    }

    /// <summary>The articles that allow an access, on which the list, CanAsync and memory, if it can tell, agree.</summary>
    protected async Task<List<int>> AllowedAsync(Access access)
    {
        Article[] all = AsSystem(db => db.Set<Article>().OrderBy(article => article.Id).ToArray());
        await using SketchDb db = Open();
        List<int> listed = await db.Set<Article>().AllowedTo(access).Select(row => row.Id).Order().ToListAsync();
        Assert.Equal(all.Select(row => listed.Contains(row.Id)), await db.CanEachAsync(access, all));
        Assert.All(all, row => Assert.NotEqual(!listed.Contains(row.Id), Policies.Explain(access, row).Allowed));
        return listed;
    }
}

public enum Phase
{
    Draft,
    Review,
    Live,
}

public sealed class Article
{
    public int Id { get; set; }

    public int FirmId { get; set; } = 1;

    public int AuthorId { get; set; } = 1;

    public string Title { get; set; } = "";

    public string? Code { get; set; }

    public int Cost { get; set; }

    public int ReplyCount { get; set; }

    public int Likes { get; set; }

    public Phase Phase { get; set; }

    public bool Gone { get; set; }

    public DateTime? GoneAt { get; set; }

    public int EditedById { get; set; }

    public DateTime? EditedAt { get; set; }

    public List<Reply> Replies { get; set; } = [];
}

public sealed class Reply
{
    public int Id { get; set; }

    public int ArticleId { get; set; }

    public Article Article { get; set; } = null!;

    public int AuthorId { get; set; }

    public string Text { get; set; } = "";

    public bool Gone { get; set; }
}

public sealed class Grant
{
    public int Id { get; set; }

    public int UserId { get; set; }

    public int? RowId { get; set; }
}

public sealed class Team
{
    public int Id { get; set; }

    public List<TeamSeat> Seats { get; set; } = [];
}

public sealed class TeamSeat
{
    public int Id { get; set; }

    public int TeamId { get; set; }

    public Team Team { get; set; } = null!;

    public int UserId { get; set; }
}

public sealed class Invitation
{
    public int Id { get; set; }

    public int TeamId { get; set; }

    public int UserId { get; set; }
}
