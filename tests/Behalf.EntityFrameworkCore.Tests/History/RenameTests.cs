using Behalf.Tests.Needs;

namespace Behalf.Tests.Past;

public sealed class RenameTests : PastTest
{
    [Fact]
    public async Task Entries_under_former_names_stay_found_readable_and_guarded()
    {
        StartRecorded(article => _ = (
            article.Field(a => a.Cost).ReadableIf((me, a) => me.IsBoss),
            article.KeepHistory().FormerlyNamed("Story").FormerlyNamed(a => a.Cost, "Fee").FormerlyNamed(a => a.FirmId, "OrgId")));
        long created = Step(Member.A, db => db.Add(new Article { Id = 1, Cost = 5, Replies = [new()] }));
        Step(Member.A, db => db.Add(new Article { Id = 2 }));
        Step(Member.A, db => (db.Remove(Load(db, 2)), db.Remove(db.Set<Reply>().Single())));
        Run("""
            UPDATE "BehalfHistory" SET "RowType" = REPLACE("RowType", 'Article', 'Story'),
                "Changes" = REPLACE(REPLACE("Changes", 'Cost', 'Fee'), 'FirmId', 'OrgId'),
                "Remains" = REPLACE(REPLACE("Remains", 'FirmId', 'OrgId'), 'Article' , 'Story')
            WHERE "RowType" <> 'Reply'
            """);
        Step(Member.A, db => Load(db).Cost = 6);

        IReadOnlyList<HistoryEntry> forBoss = await AsAsync(Member.BossOfA, db => db.HistoryOfAsync(First));
        IReadOnlyList<HistoryEntry> forClerk = await AsAsync(Member.A, db => db.HistoryFeedAsync());

        Assert.Equal(["create Article 1", "create Reply 1", "delete Reply 1", "update Article 1"], forBoss.Select(Name).Order());
        Assert.Contains(new("Cost", null, "5"), forBoss.SelectMany(entry => entry.Changes));
        Assert.Equal(6, forClerk.Count);
        Assert.DoesNotContain(forClerk.SelectMany(entry => entry.Changes), change => change.Field is "Cost" or "Fee");
        Assert.Empty(await AsAsync(Member.B, db => db.HistoryFeedAsync()));
        Assert.Equal(4, (await AsAsync(Member.BossOfA, db => db.SearchHistoryAsync(new() { RowType = "Article", Field = "Cost" }))).Count);
        Assert.Equal(5, (await AsAsync(Member.BossOfA, db => db.RevertAsync(First, created))).Cost);
        Assert.Equal(5, await AsAsync(null, db => db.EraseHistoryOfAsync(First)));
    }

    [Theory]
    [InlineData("Reply", "Fee", "so is or was another type")]
    [InlineData("Story", "Likes", "so is or was another field")]
    [OnDatabases(TestDatabase.Sqlite)]
    public void A_former_name_that_is_in_use_stops_the_model(string type, string field, string problem) => AssertThrows(problem, () =>
    {
        StartRecorded(article => article.KeepHistory().FormerlyNamed(type).FormerlyNamed(a => a.Cost, field));
        return null;
    });

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void So_does_the_former_name_of_a_member_that_another_member_has_now() => AssertThrows("so is or was another field", () =>
    {
        Start(
            model => model.Entity<Trip>().OwnsOne(trip => trip.From, _ => { }).OwnsOne(trip => trip.To),
            behalf => behalf.With<Trip>(trip => _ = (trip.AllowAll(), trip.KeepHistory().FormerlyNamed(t => t.To, "From"))));
        return null;
    });

    public sealed class Trip
    {
        public int Id { get; set; }

        public Halt From { get; set; } = new();

        public Halt To { get; set; } = new();
    }

    public sealed class Halt
    {
        public string City { get; set; } = "";
    }
}
