using Behalf.Tests.Needs;

namespace Behalf.Tests.Past;

public sealed class SearchTests : PastTest
{
    [Fact]
    public async Task Each_condition_narrows_the_entries_and_a_hidden_field_matches_nothing()
    {
        StartRecorded(article => article.Field(a => a.Cost).ReadableIf((me, a) => me.IsBoss), model => model.UseHistorySearchIndexes());
        Step(Member.A, db => db.Add(new Article { Id = 1 }));
        Step(Member.BossOfA, db => Load(db).Cost = 5);
        Step(Member.A, db => db.Add(new Reply { ArticleId = 1 }));
        Step(Member.A, db => db.Remove(db.Set<Reply>().Single()));
        Step(Member.B, db => db.Add(new Article { Id = 2, FirmId = 2 }));

        async Task<string> FindAsync(HistoryFilter filter, Member? member = null) =>
            string.Join(", ", (await AsAsync(member ?? Member.A, db => db.SearchHistoryAsync(filter))).Select(Name));

        Assert.Equal("delete Reply 1, create Reply 1", await FindAsync(new() { RowType = "Reply" }));
        Assert.Equal("delete Reply 1, update Article 1", await FindAsync(new() { Access = Access.Update | Access.Delete }));
        Assert.Equal("create Reply 1, update Article 1", await FindAsync(new() { From = Day0.AddDays(2), Until = Day0.AddDays(4) }));
        Assert.Equal("create Reply 1, create Article 1", await FindAsync(new() { Row = First, Access = Access.Create, Actor = Member.A.Key }));
        Assert.Equal("update Article 1, create Article 1", await FindAsync(new() { Field = "Cost" }, Member.BossOfA));
        foreach (HistoryFilter nothing in new HistoryFilter[] { new() { Field = "Cost" }, new() { Field = "%" }, new() { RowType = "reply" }, new() { Field = "a\0'" } })
        {
            Assert.Equal("", await FindAsync(nothing));
        }
    }

    [Fact]
    public async Task A_reader_who_sees_little_gets_the_same_pages_without_the_others_entries_being_read()
    {
        Start(
            model => model.Entity<Locker>().HasKey(locker => new { locker.Code, locker.At }),
            behalf => behalf.With<Locker>(locker => _ = (locker.Allow((me, l) => l.FirmId == me.FirmId), locker.KeepHistory())));
        void Fill(int firm, string prefix, int count) =>
            Seed([.. Enumerable.Range(0, count).Select(n => new Locker { Code = $"{prefix}\"{n}", At = Day0.UtcDateTime, FirmId = firm })]);

        Fill(1, "a", 5);
        Fill(2, "b", 700);
        Save(Member.A, db => db.Set<Locker>().Where(locker => locker.Code != "a\"0").ToList().Select(locker => locker.Size++).ToList());
        Save(Member.A, db => db.Remove(db.Set<Locker>().Single(locker => locker.Code == "a\"1")));
        Save(Member.B, db => db.Set<Locker>().Take(150).ToList().Select(db.Remove).ToList());
        Fill(2, "c", 700);
        long[] expected = [.. (await AsAsync(null, db => db.HistoryFeedAsync(pageSize: 5000))).Where(entry => entry.RowKey[0][0] == 'a').Select(entry => entry.Id)];
        using IDisposable member = Current.As(Member.A);

        List<long> paged = [];
        while (await Db.HistoryFeedAsync(before: paged.LastOrDefault(long.MaxValue), pageSize: 3) is [_, ..] page)
        {
            paged.AddRange(page.Select(entry => entry.Id));
        }

        Assert.Equal(expected, paged);
        Assert.Equal(10, paged.Count);
        IReadOnlyList<string> sent = Commands.During(() => Db.HistoryFeedAsync().GetAwaiter().GetResult());
        Assert.Equal(2, sent.Count(sql => sql.Contains("TraceId", StringComparison.Ordinal)));
    }

    public sealed class Locker
    {
        public string Code { get; set; } = "";

        public DateTime At { get; set; }

        public int FirmId { get; set; }

        public int Size { get; set; }
    }
}
