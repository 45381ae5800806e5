using Behalf.Tests.Needs;
using Microsoft.EntityFrameworkCore.Diagnostics;
using static Behalf.Tests.Sketches.EdgeModels;

namespace Behalf.Tests.Past;

public sealed class ErasureTests : PastTest
{
    private static readonly Member Person = Member.A with { Key = new("user-17", "north", "acme") };

    private readonly Edits _edits = new();

    [Fact]
    public async Task Only_system_erases()
    {
        StartRecorded();
        Step(Member.A, db => db.Add(new Article { Id = 1 }));
        using IDisposable boss = Current.As(Member.BossOfA);

        await Assert.ThrowsAsync<InvalidOperationException>(() => Db.EraseHistoryOfAsync(First));
        await Assert.ThrowsAsync<InvalidOperationException>(() => Db.EraseActorAsync("clerk-a"));
        await Assert.ThrowsAsync<InvalidOperationException>(() => Db.PruneHistoryAsync(DateTimeOffset.MaxValue));

        Assert.Equal(Member.A.Key, Assert.Single(Log()).Actor);
    }

    [Fact]
    public async Task The_values_of_a_row_and_its_parts_go_and_other_rows_keep_theirs()
    {
        StartRecorded(article => article.Deny(Access.Read, (me, a) => a.Code == "never"));
        long created = Step(Member.A, db => db.Add(new Article { Id = 1, Code = "private 1", Replies = [new() { Text = "private 2" }, new() { Text = "private 3" }] }));
        Step(Member.A, db => db.Add(new Article { Id = 2, Title = "public", Replies = [new() { Text = "private 4" }, new() { Text = "public" }] }));
        Step(Member.A, db => db.Remove(db.Set<Reply>().Single(reply => reply.Text == "private 2")));

        // As if that reply had been deleted before PartOf was declared.
        Run("""DELETE FROM "BehalfHistory" WHERE "Access" = 'parts'""");
        Step(Member.A, db => db.Set<Reply>().Single(reply => reply.Text == "private 4").ArticleId = 1);
        Step(Member.A, db => db.Remove(Load(db)));

        Assert.Equal(9, await AsAsync(null, db => db.EraseHistoryOfAsync(First)));

        Assert.DoesNotContain("private", Table());
        Assert.Equal(2, Table().Split("public").Length - 1);
        Assert.Equal(("erase Article 1", "test", 0), (Name(Log()[0]), Log()[0].SystemReason, Log()[0].Changes.Count));
        Assert.Contains("Code", (await AsAsync(null, db => db.AsOfAsync(First, created))).Unknown);
        await Assert.ThrowsAsync<InvalidOperationException>(() => AsAsync(null, db => db.RevertAsync(First, created)));
        Assert.Empty(await AsAsync(Member.A, db => db.HistoryOfAsync(First)));
    }

    [Fact]
    public async Task A_person_goes_as_actor_impersonator_and_origin_also_from_the_erasures_own_entry()
    {
        StartRecorded();
        using (Current.Step("PATCH /users/user-17"))
        {
            Step(Person, db => db.Add(new Article { Id = 1 }));
        }

        Step(Member.A with { Key = new("clerk-a") { Impersonator = "user-17" } }, db => Load(db).Likes = 1);
        Step(Member.A with { Key = new("user-170") }, db => Load(db).Likes = 2);
        using IDisposable person = Current.As(Person);
        Step(null, db => Load(db).Likes = 3);

        using (Current.AsSystem("user-17 asked"))
        {
            Assert.Equal(3, await Db.EraseActorAsync("user-17"));
        }

        Assert.DoesNotMatch("user-17\\b|north|acme", Table().Replace("user-17\\u", "user-17 "));
        Assert.Equal([null, null, "user-170", "clerk-a", "***"], Log().Select(entry => entry.Actor?.User));
        Assert.Equal(("erase BehalfHistory", "***", "***"), (Name(Log()[0]), Log()[1].Origin!.User, Log()[3].Actor!.Impersonator));
        Assert.Equal(["PATCH /users/***"], Log()[4].Trail);
    }

    [Fact]
    public async Task Old_entries_are_pruned_in_bounded_batches()
    {
        StartRecorded();
        Step(Member.A, db => Enumerable.Range(1, 1100).Select(id => db.Add(new Article { Id = id })).ToList());
        Step(Member.A, db => Load(db).Likes = 1);
        int pruned = 0;

        IReadOnlyList<string> sent = Commands.During(() => pruned = AsSystem(db => db.PruneHistoryAsync(Day0.AddDays(2)).GetAwaiter().GetResult()));

        Assert.Equal((1100, 3), (pruned, sent.Count(sql => sql.StartsWith("DELETE", StringComparison.Ordinal))));
        Assert.Equal(["erase BehalfHistory", "update Article 1"], Log().Select(Name));
        Assert.Equal(2, await AsAsync(null, db => db.PruneHistoryAsync(Day0.AddYears(1))));
        Assert.Equal(["erase BehalfHistory"], Log().Select(Name));
    }

    [Fact]
    public async Task A_long_history_is_erased_whole()
    {
        StartRecorded();
        Step(Person, db => db.Add(new Article { Id = 1, Replies = [.. Enumerable.Range(0, 600).Select(_ => new Reply { Text = "private" })] }));

        Assert.Equal(601, await AsAsync(null, db => db.EraseHistoryOfAsync(First)));
        Assert.Equal(601, await AsAsync(null, db => db.EraseActorAsync("user-17")));

        Assert.DoesNotMatch("private|user-17", Table());
    }

    [Fact]
    public async Task The_parts_of_a_part_count_only_for_the_time_that_it_belonged()
    {
        StartCrates();
        Step(Member.A, db => db.Add(new Crate { Boxes = [new() { Jars = [new() { Label = "first" }] }] }));
        Step(Member.A, db => db.Add(new Crate()));
        Step(Member.A, db => db.Set<Box>().Single().CrateId = 2);
        Step(Member.A, db => db.Set<Jar>().Single().Label = "second");
        Step(Member.A, db => db.Remove(db.Set<Box>().Single()));

        async Task<string[]> OfJarAsync(int crate) =>
            [.. (await AsAsync(Member.A, db => db.HistoryOfAsync(new Crate { Id = crate }))).Where(entry => entry.RowType == "Jar").Select(Name)];

        Assert.Equal("create Jar 1", string.Join(", ", await OfJarAsync(1)));
        Assert.Equal("delete Jar 1, update Jar 1", string.Join(", ", await OfJarAsync(2)));
        await AsAsync(null, db => db.EraseHistoryOfAsync(new Crate { Id = 1 }));
        Assert.Contains("second", Table());
    }

    [Fact]
    public async Task An_erasure_that_was_cut_short_finds_the_rest_when_it_is_repeated()
    {
        StartCrates();
        Step(Member.A, db => db.Add(new Crate { Boxes = [new() { Jars = [.. Enumerable.Range(0, 60).Select(_ => new Jar { Label = "private" })] }] }));
        Step(Member.A, db => db.Remove(db.Set<Box>().Single()));

        // As if PartOf had come later, and the box's deletion had been recorded before those of its jars.
        Run("""UPDATE "BehalfHistory" SET "Id" = "Id" + 1000 WHERE "RowType" = 'Jar' AND "Access" = 'delete'""");
        Run("""DELETE FROM "BehalfHistory" WHERE "Access" = 'parts'""");
        _edits.Before = count => count < 3 ? Task.CompletedTask : throw new TimeoutException();
        await Assert.ThrowsAsync<TimeoutException>(() => AsAsync(null, db => db.EraseHistoryOfAsync(new Crate { Id = 1 })));
        _edits.Before = null;

        await AsAsync(null, db => db.EraseHistoryOfAsync(new Crate { Id = 1 }));

        Assert.DoesNotContain("private", Table());
    }

    [Fact]
    public async Task Two_people_in_one_entry_who_are_erased_at_once_both_stay_erased()
    {
        StartCrates();
        Step(Member.A with { Key = new("user-17") { Impersonator = "user-18" } }, db => db.Add(new Crate()));
        _edits.Before = count => count == 1 ? AsAsync(null, db => db.EraseActorAsync("user-17")) : Task.CompletedTask;

        await AsAsync(null, db => db.EraseActorAsync("user-18"));

        Assert.DoesNotContain("user-1", Table());
    }

    [Fact]
    public async Task An_erasure_that_could_not_find_every_part_is_refused()
    {
        StartCrates(boxesKeepHistory: false);

        InvalidOperationException refusal = await Assert.ThrowsAsync<InvalidOperationException>(() => AsAsync(null, db => db.EraseHistoryOfAsync(new Crate { Id = 1 })));

        Assert.Contains("a deleted Box leaves no entry", refusal.Message);
        Assert.Empty(Log());
    }

    [Fact]
    public async Task A_part_that_names_its_parent_by_another_key_is_not_taken_for_another_parents()
    {
        Start(
            model => model.Entity<Reply>().HasOne(reply => reply.Article).WithMany(article => article.Replies).HasPrincipalKey(article => article.Cost).HasForeignKey(reply => reply.ArticleId),
            behalf => behalf.With<Article>(article => article.AllowAll()).With<Reply>(reply =>
            {
                reply.PartOf(r => r.Article);
                reply.KeepHistory();
            }));
        Step(Member.A, db => db.Add(new Article { Id = 2, Cost = 1, Replies = [new() { Text = "public" }] }));
        Step(Member.A, db => db.Remove(db.Set<Reply>().Single()));

        await Assert.ThrowsAsync<InvalidOperationException>(() => AsAsync(null, db => db.EraseHistoryOfAsync(First)));

        Assert.Contains("public", Table());
    }

    [Fact]
    public async Task A_part_without_a_creation_does_not_take_along_an_earlier_row_with_its_key()
    {
        StartRecorded();
        Seed(new Article { Id = 1 }, new Article { Id = 2, Replies = [new() { Text = "public" }] });
        Step(Member.A, db => db.Remove(db.Set<Reply>().Single()));
        Run("""INSERT INTO "Reply" ("Id", "ArticleId", "AuthorId", "Text", "Gone") VALUES (1, 1, 1, '', FALSE)""");

        await AsAsync(null, db => db.EraseHistoryOfAsync(First));

        Assert.Contains("public", Table());
    }

    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task A_deleted_part_that_spelt_the_key_otherwise_goes_only_where_it_named_the_same_row(bool ignoresCase, bool isDeleted)
    {
        Start(
            model => _ = (
                model.Entity<Drawer>().Property(drawer => drawer.Id).UseCollation(ignoresCase ? "NOCASE" : "BINARY"),
                model.Entity<Sheet>().Property(sheet => sheet.DrawerId).UseCollation(ignoresCase ? "NOCASE" : "BINARY")),
            behalf => behalf.With<Drawer>(drawer => _ = (drawer.AllowAll(), drawer.KeepHistory())).With<Sheet>(sheet =>
            {
                sheet.PartOf(s => s.Drawer);
                sheet.KeepHistory();
            }));
        Seed(ignoresCase ? [new Drawer { Id = "ACME" }] : [new Drawer { Id = "ACME" }, new Drawer { Id = "acme" }]);
        Step(Member.A, db => db.Add(new Sheet { DrawerId = "acme", Text = "private" }));
        Step(Member.A, db => db.Remove(db.Set<Sheet>().Single()));
        Step(Member.A, db => db.Set<Drawer>().Where(_ => isDeleted).ToList().ConvertAll(db.Remove));

        await AsAsync(null, db => db.EraseHistoryOfAsync(new Drawer { Id = "ACME" }));

        Assert.Equal(!ignoresCase, Table().Contains("private", StringComparison.Ordinal));
    }

    [Fact]
    [OnDatabases(TestDatabase.Postgres, TestDatabase.MariaDb)]
    public async Task Entries_whose_key_has_a_digit_that_the_column_dropped_are_erased_too()
    {
        Start(
            model => model.Entity<SearchTests.Locker>().HasKey(locker => locker.At),
            behalf => behalf.With<SearchTests.Locker>(locker => _ = (locker.AllowAll(), locker.KeepHistory())));
        Seed(new SearchTests.Locker { At = Day0.UtcDateTime, Code = "private" });
        Run("""UPDATE "BehalfHistory" SET "RowKey" = REPLACE("RowKey", '.0000000', '.0000003')""");

        await AsAsync(null, db => db.EraseHistoryOfAsync(db.Set<SearchTests.Locker>().Single()));

        Assert.Contains(".0000003", Table());
        Assert.DoesNotContain("private", Table());
    }

    [Fact]
    public async Task Pruning_keeps_the_deletion_of_a_row_whose_entry_stays_because_a_clock_ran_ahead()
    {
        StartRecorded();
        Step(Member.A, db => db.Add(new Article { Id = 1 }));
        long ahead = Step(Member.A, db => Load(db).Title = "private");
        Step(Member.A, db => db.Remove(Load(db)));
        Step(Member.B, db => db.Add(new Article { Id = 1, FirmId = 2 }));
        Run($"""UPDATE "BehalfHistory" SET "At" = '2026-03-01 00:00:00' WHERE "Id" = {ahead}""");

        Assert.Equal(2, await AsAsync(null, db => db.PruneHistoryAsync(Day0.AddDays(30))));

        Assert.Empty(await AsAsync(Member.B, db => db.HistoryOfAsync(First)));
    }

    private void StartCrates(bool boxesKeepHistory = true) => Start(
        model => model.Entity<Crate>(),
        behalf => behalf
            .With<Crate>(crate => _ = (crate.AllowAll(), crate.KeepHistory()))
            .With<Box>(box =>
            {
                box.PartOf<Crate>();
                _ = boxesKeepHistory ? box.KeepHistory() : null;
            })
            .With<Jar>(jar =>
            {
                jar.PartOf<Box>();
                jar.KeepHistory();
            }),
        options => options.AddInterceptors(_edits));

    /// <summary>Everything in the history table, read past Behalf.</summary>
    private string Table() => AsSystem(db =>
    {
        db.Database.OpenConnection();
        using System.Data.Common.DbCommand command = db.Database.GetDbConnection().CreateCommand();
        command.CommandText = Sql("""SELECT * FROM "BehalfHistory" """);
        using System.Data.Common.DbDataReader reader = command.ExecuteReader();
        return string.Join('\n', reader.Cast<System.Data.IDataRecord>().Select(row => string.Join(' ', Enumerable.Range(0, row.FieldCount).Select(row.GetValue))));
    });

    /// <summary>Steps in before each command that edits history, and says how many there have been.</summary>
    private sealed class Edits : DbCommandInterceptor
    {
        private int _count;

        public Func<int, Task>? Before { get; set; }

        public override async ValueTask<InterceptionResult<int>> NonQueryExecutingAsync(
            System.Data.Common.DbCommand command, CommandEventData eventData, InterceptionResult<int> result, CancellationToken cancellationToken = default)
        {
            if (Before is not null && command.CommandText.StartsWith("UPDATE", StringComparison.Ordinal))
            {
                await Before(++_count);
            }

            return result;
        }
    }

    public sealed class Crate
    {
        public int Id { get; set; }

        public List<Box> Boxes { get; set; } = [];
    }

    public sealed class Box
    {
        public int Id { get; set; }

        public int CrateId { get; set; }

        public List<Jar> Jars { get; set; } = [];
    }

    public sealed class Jar
    {
        public int Id { get; set; }

        public int BoxId { get; set; }

        public string Label { get; set; } = "";
    }
}
