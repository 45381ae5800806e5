using Microsoft.Extensions.Time.Testing;
using static Behalf.Manual.Tests.Rules.MemberResolver;

namespace Behalf.Manual.Tests.Rules.TimeLimits;

// begin-snippet: time-model
public sealed class Notice
{
    public int Id { get; set; }
    public int AuthorId { get; set; }
    public string Text { get; set; } = "";
    public DateTime CreatedAt { get; set; }
    public DateTime ShowFrom { get; set; }
    public DateTime ShowUntil { get; set; }
}
// end-snippet

// begin-snippet: time-policy
public sealed class NoticePolicy : Policy<Member, Notice>
{
    public NoticePolicy(TimeProvider clock)
    {
        AllowAnyone(Access.Read, notice =>
            notice.ShowFrom <= clock.GetUtcNow().UtcDateTime && clock.GetUtcNow().UtcDateTime < notice.ShowUntil);

        Allow(Access.All, (me, notice) => notice.AuthorId == me.Id);
        Deny(Access.Update, (me, notice) => notice.CreatedAt < clock.GetUtcNow().UtcDateTime.AddMinutes(-15))
            .Because("A notice can be edited for 15 minutes.");

        StampOnCreate(notice => notice.CreatedAt);
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Notice> Notices => Set<Notice>();
}

public sealed class TimeLimitTests : RecipeTest<AppDb>
{
    private static readonly DateTime Noon = new(2030, 1, 1, 12, 0, 0, DateTimeKind.Utc);

    private readonly FakeTimeProvider _clock = new(Noon);

    protected override object[] Rows =>
        [new Notice { AuthorId = 1, Text = "Sale", ShowFrom = Noon.AddHours(1), ShowUntil = Noon.AddHours(2) }];

    [Fact]
    public async Task A_visitor_sees_a_notice_only_between_its_two_times_and_its_author_always()
    {
        Assert.Equal("200 []", await SendAsync("visitor", "GET /notices"));

        _clock.Advance(TimeSpan.FromHours(1));
        Assert.Equal("""200 ["Sale"]""", await SendAsync("visitor", "GET /notices"));

        _clock.Advance(TimeSpan.FromHours(1));
        Assert.Equal("200 []", await SendAsync("visitor", "GET /notices"));
        Assert.Equal(1, await ReadAsync(Author, db => db.Notices.CountAsync()));
    }

    [Fact]
    public async Task The_author_edits_for_fifteen_minutes_and_cannot_restart_them()
    {
        _clock.Advance(TimeSpan.FromMinutes(15));
        await SaveAsync(Author, async db => (await db.Notices.SingleAsync()).Text = "Big sale");

        _clock.Advance(TimeSpan.FromSeconds(1));
        AccessDeniedException late = await RefusedAsync(Author, async db =>
        {
            Notice notice = await db.Notices.SingleAsync();
            (notice.Text, notice.CreatedAt) = ("Bigger sale", Noon.AddMinutes(15));
        });

        Assert.Equal("A notice can be edited for 15 minutes.", late.Reason);
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        builder.Services.AddSingleton<TimeProvider>(_clock);

        // begin-snippet: time-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>().AddPolicy<NoticePolicy>();
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: time-use
        app.MapGet("/notices", (AppDb db) => db.Notices.Select(notice => notice.Text).ToListAsync()).AllowAnonymous();
        // end-snippet
    }
}
