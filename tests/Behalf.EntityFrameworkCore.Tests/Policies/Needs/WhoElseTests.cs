namespace Behalf.Tests.Needs;

/// <summary>The impersonator and the origin, in rules and in history.</summary>
public sealed class WhoElseTests : NeedTest
{
    private static readonly Member Impersonated = Member.A with { Key = new("clerk-a", "north") { Impersonator = "support \"1\"" } };

    [Fact]
    public async Task A_rule_denies_an_impersonator_and_history_names_both()
    {
        StartRecorded();

        Refused(Impersonated, db => db.Remove(Load(db)));
        Save(Impersonated, db => Load(db).Title = "helped");
        Save(Member.A, db => Load(db).Title = "own");

        Assert.Equal((Impersonated.Key, null, 0), (Log()[1].Actor, Log()[1].Origin, Log()[1].Trail.Count));
        using IDisposable member = Current.As(Member.A);
        Assert.Single(await Db.HistoryByAsync(Impersonated.Key));
        Assert.Equal(2, (await Db.HistoryByAsync(Member.A.Key)).Count);
    }

    [Fact]
    public async Task A_change_made_as_system_names_the_actor_in_whose_work_it_was()
    {
        StartRecorded();

        using (Current.As(Impersonated))
        using (Current.Step("{ a step }"))
        {
            Save(null, db => Load(db).Title = "tidied");
        }

        Assert.Equal((null, Impersonated.Key, "{ a step }"), (Log()[0].Actor, Log()[0].Origin, Log()[0].Trail.Single()));
        Assert.Null(Log()[1].Origin);
        using IDisposable member = Current.As(Member.A);
        Assert.Empty(await Db.HistoryByAsync(Member.A.Key));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task Rows_of_format_version_2_are_read_whole()
    {
        StartRecorded();
        using IDisposable system = Current.AsSystem("test");
        await Db.Database.OpenConnectionAsync();
        await using System.Data.Common.DbCommand insert = Db.Database.GetDbConnection().CreateCommand();
        insert.CommandText = await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, "History", "history-v2.sql"));
        await insert.ExecuteNonQueryAsync();
        using IDisposable member = Current.As(Member.A);

        IReadOnlyList<HistoryEntry> log = await Db.HistoryOfAsync(new Article { Id = 1 });

        Assert.Equal(["delete Reply", "update Article", "update Article", "create Article"], log.Select(entry => $"{entry.Access} {entry.RowType}"));
        Assert.Equal((null, new ActorKey("clerk-a", "north", "1") { Impersonator = "support" }), (log[1].Actor, log[1].Origin));
        Assert.Equal(new ActorKey("clerk-a") { Impersonator = "support" }, log[2].Actor);
        Assert.Equal(["PATCH /articles/1", "pass costing"], log[2].Trail);
    }

    private void StartRecorded()
    {
        Start(Articles, behalf => behalf
            .With<Article>(article => _ = (
                article.AllowAll(), article.Deny(Access.Delete, (me, a) => me.Key.Impersonator != null), article.KeepHistory()))
            .With<Reply>(reply =>
            {
                reply.PartOf(r => r.Article);
                reply.KeepHistory();
            }));
        Seed(new Article { Id = 1 });
    }
}
