using Behalf.Tests.Sketches;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.Extensions.Logging.Testing;

namespace Behalf.Tests.Needs;

/// <summary>What a refusal and a warning tell the developer.</summary>
[OnDatabases(TestDatabase.Sqlite)]
public sealed class RemedyTests : NeedTest
{
    [Fact]
    public void Handing_a_row_over_names_the_rule_that_needs_BeforeChange()
    {
        Rule? owner = null;
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.Allow((me, a) => me.IsBoss), owner = article.Allow(Access.Read | Access.Update, (me, a) => a.AuthorId == me.Id))));
        Seed(new Article { Id = 1 });

        Assert.EndsWith($"add .BeforeChange() to {owner}.", Refused(Member.A, db => Load(db).AuthorId = 2).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Where_no_rule_allows_a_grants_text_is_the_reason_unless_the_row_is_hidden()
    {
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.Allow(Access.Read, (me, a) => a.FirmId == me.FirmId),
            article.Allow((me, a) => a.AuthorId == me.Id).Because("Only the author."))));
        Seed(new Article { Id = 1 });

        Assert.Equal("Only the author.", Refused(Member.BossOfA, db => db.Remove(Load(db))).Reason);
        Assert.Equal("Only the author.", Refused(Member.BossOfA, db => db.Add(new Article { Id = 2 })).Reason);
        AccessDeniedException hidden = Refused(Member.B, db => db.Remove(new Article { Id = 1 }));
        Assert.Equal((null, false), (hidden.Reason, hidden.Message.Contains("author", StringComparison.Ordinal)));
        using IDisposable boss = Current.As(Member.BossOfA);
        AccessDeniedException refusal = Assert.Throws<AccessDeniedException>(() => Policies.Authorize(Access.Update, Stored()));
        Assert.Equal(("Only the author.", null), (refusal.Reason, refusal.Rule));
    }

    [Fact]
    public async Task A_refusal_is_no_error_in_EF_Cores_log_and_any_other_failure_is()
    {
        var collector = new FakeLogCollector();
        using ILoggerFactory loggers = LoggerFactory.Create(logging => logging.AddProvider(new FakeLoggerProvider(collector)));
        List<string> simple = [];
        Start(
            Articles,
            behalf => behalf.With<Article>(article => article.Allow((me, a) => a.AuthorId == me.Id)),
            options => options.UseLoggerFactory(loggers).LogTo(simple.Add, LogLevel.Error));
        Seed(new Article { Id = 1 });
        using IDisposable member = Current.As(Member.B);

        Refused(db => db.Add(new Article { Id = 2 }));
        Db.Add(new Article { Id = 2 });
        await Assert.ThrowsAsync<AccessDeniedException>(() => Db.SaveChangesAsync());

        Assert.Empty(simple);
        Assert.DoesNotContain(collector.GetSnapshot(), log => log.Level >= LogLevel.Error);
        Assert.Throws<DbUpdateException>(() => Save(Member.A, db => db.Add(new Article { Id = 1 })));
        Assert.Contains(collector.GetSnapshot(), log => log.Id == CoreEventId.SaveChangesFailed);
        Assert.NotEmpty(simple);
    }

    [Fact]
    public void A_problem_of_a_base_type_is_listed_once()
    {
        PolicyException failure = Assert.Throws<PolicyException>(() => Start(
            model => _ = (model.Entity<Account>().Ignore(account => account.Kind), model.Entity<AdminAccount>()),
            behalf => behalf.With<Account>(account => account.Allow((me, a) => a.Kind == "x" || a.Kind == "y"))));

        Assert.Single(failure.Problems);
    }

    [Theory]
    [InlineData("everyone", false)]
    [InlineData("members", false)]
    [InlineData("the same test", false)]
    [InlineData("the child vouches", false)]
    [InlineData("members, and visitors read the child", true)]
    [InlineData("another test", true)]
    [InlineData("everyone but a Deny", true)]
    public void The_warning_of_a_hidden_parent_is_quiet_where_a_reader_of_the_child_can_read_it(string parentFor, bool warns)
    {
        Start(Articles, behalf =>
        {
            behalf.Services.AddFakeLogging();
            behalf.With<Article>(article => _ = parentFor switch
            {
                "everyone" => article.AllowAnyone(Access.Read, a => true),
                "the same test" => article.Allow((me, a) => a.FirmId == me.FirmId || me.IsBoss),
                "the child vouches" => article.Allow((me, a) => a.Replies.Any(r => r.AuthorId == me.Id)),
                "another test" => article.Allow((me, a) => a.AuthorId == me.Id),
                "everyone but a Deny" => (article.AllowAll(), article.Deny((me, a) => a.Gone)).Item1,
                _ => article.AllowAll(),
            });
            behalf.With<Reply>(reply => _ = parentFor.Contains("visitors", StringComparison.Ordinal)
                ? reply.AllowAnyone(Access.Read, r => true)
                : reply.Allow((me, r) => r.AuthorId == me.Id && r.Article.FirmId == me.FirmId));
        });

        Assert.Equal(warns, Services.GetFakeLogCollector().GetSnapshot().Any(log => log.Id.Name == "HiddenParent"));
    }
}
