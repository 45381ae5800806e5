namespace Behalf.Tests.Sketches;

/// <summary>Which entries and fields a reader gets, when the model has moved on or a row has a long past.</summary>
public sealed class HistoryReachTests : SketchTest
{
    [Fact]
    public async Task A_field_that_the_model_no_longer_knows_is_for_system_only()
    {
        StartProjects();
        Seed(new Project { Id = 1, OwnerId = 1, Name = "secret" });
        AsSystem(db => db.Database.ExecuteSqlRaw(Sql("""UPDATE "BehalfHistory" SET "Changes" = REPLACE("Changes", 'Name', 'Salary')""")));

        Assert.Contains(Log()[0].Changes, change => change.Field == "Salary");
        using IDisposable scope = Current.As(Member.A);
        Assert.Equal(["Id", "Locked", "OwnerId"], (await Db.HistoryFeedAsync())[0].Changes.Select(change => change.Field));
    }

    [Fact]
    public async Task A_long_past_is_shown_whole_to_its_readers_and_to_no_one_who_took_over_the_key()
    {
        const int Edits = 40;
        StartProjects();
        Seed(new Project { Id = 1, OwnerId = 1 });
        for (int edit = 0; edit < Edits; edit++)
        {
            Save(Member.A, db => db.Find<Project>(1)!.Name = $"edit {edit}");
        }

        Save(Member.A, db => db.Remove(db.Find<Project>(1)!));
        Save(Member.B, db => db.Add(new Project { Id = 1, OwnerId = 2 }));

        Assert.Equal((Edits + 2, 1), (await CountByPagesAsync(Member.A), await CountByPagesAsync(Member.B)));
    }

    [Fact]
    public async Task A_hidden_row_with_many_entries_costs_the_feed_no_more_queries()
    {
        StartProjects();
        Seed(new Project { Id = 1, OwnerId = 1 }, new Project { Id = 2, OwnerId = 2 });
        Save(Member.B, db => db.Find<Project>(2)!.Name = "edited");
        const string Columns = """ "Version", "At", "RowType", "RowKey", "Access", "Trail", "Changes" """;
        string doubling = Sql($"""INSERT INTO "BehalfHistory" ({Columns}) SELECT {Columns} FROM "BehalfHistory" WHERE "Access" = 'update'""");
        using IDisposable scope = Current.As(Member.A);
        IReadOnlyList<HistoryEntry> feed = [];
        int QueriesAfterDoubling(int times)
        {
            AsSystem(db => Enumerable.Range(0, times).Sum(_ => db.Database.ExecuteSqlRaw(doubling)));
            return Commands.During(() => feed = Db.HistoryFeedAsync().GetAwaiter().GetResult()).Count;
        }

        Assert.Equal(QueriesAfterDoubling(7), QueriesAfterDoubling(5));
        Assert.Equal(["1"], Assert.Single(feed).RowKey);
        Assert.Empty(await Db.HistoryOfAsync(new Project { Id = 2 }));
    }

    [Fact]
    [OnDatabases(TestDatabase.MariaDb)]
    public async Task Keys_and_users_that_differ_in_letter_case_are_kept_apart_by_a_table_that_ignores_it()
    {
        Start(
            m => m.Entity<Reading<string>>().Property(reading => reading.Id).UseCollation("utf8mb4_bin"),
            b => b.With<Reading<string>>(p => _ = (p.AllowAll(), p.KeepHistory())));
        Save(Member.A, db => db.Add(new Reading<string> { Id = "a" }));
        Save(Member.A with { Key = new("CLERK-A") }, db => db.Add(new Reading<string> { Id = "A" }));

        using IDisposable scope = Current.As(Member.A);
        Assert.Equal(["a"], Assert.Single(await Db.HistoryOfAsync(new Reading<string> { Id = "a" })).RowKey);
        Assert.Equal(["a"], Assert.Single(await Db.HistoryByAsync(Member.A.Key)).RowKey);
    }

    private void StartProjects() => Start(Projects, b => b.With<Project>(p => _ = (p.Allow((me, x) => x.OwnerId == me.Id), p.KeepHistory())));

    private async Task<int> CountByPagesAsync(Member reader)
    {
        using IDisposable scope = Current.As(reader);
        List<HistoryEntry> all = [];
        while (await Db.HistoryFeedAsync(all.LastOrDefault()?.Id ?? long.MaxValue, pageSize: 7) is [_, ..] page)
        {
            all.AddRange(page);
        }

        return all.Count;
    }
}
