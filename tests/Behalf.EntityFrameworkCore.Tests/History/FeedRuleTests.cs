using System.Linq.Expressions;
using Behalf.Tests.Needs;

namespace Behalf.Tests.Past;

/// <summary>The database drops the deletions that a reader's rules refuse, and never one that they allow.</summary>
public sealed class FeedRuleTests : FeedTest
{
    private static readonly Guid[] Orgs = [new("aaaaaaaa-0000-0000-0000-00000000000a"), new("bbbbbbbb-0000-0000-0000-00000000000b"), Guid.Empty];
    private static readonly string?[] Codes = ["north", "NORTH", "north ", "nörth", "south", "o'hara", "null", "", null];

    /// <summary>Each rule is for the reader with its number. With the first ones, no other deletion reaches the app.</summary>
    private static readonly Expression<Func<Member, Crate, bool>>[] Sifted =
    [
        (me, x) => me.Id == 0 && x.FirmId == me.FirmId,
        (me, x) => me.Id == 1 && me.TeamId == x.TeamId,
        (me, x) => me.Id == 2 && (x.TeamId == null || x.FirmId == me.FirmId),
        (me, x) => me.Id == 3 && x.TeamId.HasValue && x.FirmId == 0,
        (me, x) => me.Id == 4 && me.Seats.Any(seat => seat.TeamId == x.TeamId),
        (me, x) => me.Id == 5 && (x.IsPublic || x.Serial == me.FirmId),
        (me, x) => me.Id == 6 && !x.IsPublic && x.Phase != Phase.Draft,
        (me, x) => me.Id == 7 && (x.Stage == Phase.Live || x.Stage == null),
        (me, x) => me.Id == 8 && x.OrgId == Orgs[me.FirmId],
        (me, x) => me.Id == 9 && x.Owner == new OwnerId(me.FirmId),
        (me, x) => me.Id == 10 && !(x.FirmId != me.FirmId || x.Phase < Phase.Live),
        (me, x) => me.Id == 11 && (me.IsBoss ? x.FirmId == me.FirmId : x.Type == me.FirmId),
        (me, x) => me.Id == 12 && x.Place.Zone == me.FirmId,
        (me, x) => me.Id == 13 && (x.Slats.Any(slat => slat.Id == me.Id) || x.FirmId == me.FirmId),
        (me, x) => me.Id == 14 && x.OrgText == Orgs[me.FirmId],
    ];

    private static readonly Expression<Func<Member, Crate, bool>>[] Others =
    [
        (me, x) => me.Id == 15 && x.Code == me.Paths[0],
        (me, x) => me.Id == 16 && me.Paths.Contains(x.Code),
        (me, x) => me.Id == 17 && x.Label == me.Paths[0],
        (me, x) => me.Id == 18 && x.Code != me.Paths[0],
        (me, x) => me.Id == 19 && x.FirmId > me.FirmId,
        (me, x) => me.Id == 20 && x.FirmId == x.TeamId,
        (me, x) => me.Id == 21 && x.Amount == 2.5m,
        (me, x) => me.Id == 22 && (x.TeamId ?? 1) == me.FirmId,
        (me, x) => me.Id == 23 && me.Grants.Any(grant => x.Serial < grant.Limit),
        (me, x) => me.Id == 24 && !me.Seats.Select(seat => (int?)seat.TeamId).Contains(x.TeamId),
        (me, x) => me.Id == 25 && x is ColdCrate,
        (me, x) => me.Id >= 26,
    ];

    [Fact]
    public async Task Each_reader_gets_what_judging_each_entry_gives()
    {
        StartCrates();
        Bury();

        await AssertAllReadersAsync();
        Assert.Empty(await AssertSameAsJudgingEachAsync(reader: null));
    }

    [Fact]
    public async Task So_they_do_from_entries_that_were_erased_edited_or_written_by_an_earlier_model()
    {
        StartCrates();
        await AsAsync(null, db => db.EraseHistoryOfAsync(new Crate { Id = 2 }));
        Rewrite("\"FirmId\":\"1\",\"IsPublic\":\"True\"", "\"CompanyId\":\"1\",\"Open\":\"true\"");
        Rewrite("\"FirmId\":\"1\"", "\"FirmId\":\"001\"");
        Rewrite("\"FirmId\":\"0\",\"IsPublic\":\"False\"", "\"FirmId\": \"0\", \"IsPublic\": null");
        Rewrite("\"TeamId\":\"1\"", "\"TeamId\":\" +1\"");
        Rewrite("\"Serial\":\"1\"", "\"Serial\":\"0x1\"");
        Rewrite("\"Stage\":\"Live\"", "\"Stage\":\"2\"");
        Rewrite($"\"OrgId\":\"{Orgs[1]}", $"\"OrgId\":\"{Orgs[1].ToString().ToUpperInvariant()}");
        Rewrite($"\"OrgText\":\"{Orgs[1]}", $"\"OrgText\":\"{Orgs[1]:N}");
        Rewrite("\"Place.Zone\":\"1\"", "\"Site.Area\":\"1\"");
        Rewrite("\"ColdCrate\"", "\"Cooler\"");
        Run("""UPDATE "BehalfHistory" SET "RowType" = 'Box' WHERE "RowType" = 'Crate'""");
        Bury();

        await AssertAllReadersAsync();
    }

    [Fact]
    public async Task Only_the_deletions_that_a_reader_sees_reach_the_app()
    {
        StartCrates(withFormerNames: false);
        Bury();

        foreach (Member reader in Enumerable.Range(0, Sifted.Length).Concat([26, 27, 28, 99]).Select(Reader))
        {
            HistoryEntry[] seen = await AssertSameAsJudgingEachAsync(reader);
            Assert.Equal((reader.Id, seen.Count(entry => entry.Access == Access.Delete)), (reader.Id, await DeletionsReadAsync(reader)));
        }

        // A text passes also where some collation might take it for the reader's.
        IReadOnlyList<HistoryEntry> all = await AsAsync(null, db => db.SearchHistoryAsync(new() { RowType = nameof(Crate), Access = Access.Delete }));
        int similar = all.Count(entry => entry.Changes.Any(change => change is { Field: nameof(Crate.Code), Before: "south" or "north " or "nörth" or "o'hara" }));
        Assert.Equal(similar, await DeletionsReadAsync(Reader(15) with { Paths = ["south"] }));
    }

    private static Member Reader(int id) => Member.A with
    {
        Id = id,
        TeamId = 1,
        Seats = [new(1, false), new(2, false), new(7, false)],
        Paths = ["north", "null", ""],
        Grants = [new(Limit: 2)],
    };

    private async Task AssertAllReadersAsync()
    {
        foreach (Member reader in Enumerable.Range(0, 29).Select(Reader))
        {
            HistoryEntry[] seen = await AssertSameAsJudgingEachAsync(reader, sizes: 3);
            Assert.True(seen.Any(entry => entry.Access == Access.Delete), $"Reader {reader.Id} sees no deletion.");
        }

        Member[] unusual =
        [
            Reader(0) with { FirmId = 0 }, Reader(0) with { FirmId = -1 }, Reader(1) with { TeamId = null }, Reader(4) with { Seats = [] },
            Reader(11) with { IsBoss = true }, Reader(26) with { TeamId = null },
            .. Codes.OfType<string>().SelectMany(code => new[] { Reader(15) with { Paths = [code] }, Reader(17) with { Paths = [code] } }),
        ];
        foreach (Member reader in unusual)
        {
            await AssertSameAsJudgingEachAsync(reader);
        }
    }

    private void StartCrates(bool withFormerNames = true)
    {
        Start(
            model =>
            {
                model.Entity<Crate>().ComplexProperty(crate => crate.Place);
                model.Entity<Crate>().Property(crate => crate.Stage).HasConversion<string>();
                model.Entity<Crate>().Property(crate => crate.OrgText).HasConversion<string>();
                model.Entity<Crate>().Property(crate => crate.Owner).HasConversion(owner => owner.Value, value => new OwnerId(value));
                model.Entity<Crate>().Property(crate => crate.Label)
                    .UseCollation(Database switch { TestDatabase.Sqlite => "NOCASE", TestDatabase.MariaDb => "utf8mb4_unicode_ci", _ => null });
                model.Entity<ColdCrate>();
            },
            behalf => behalf.Strict()
                .With<Crate>(crate =>
                {
                    Array.ForEach([.. Sifted, .. Others], rule => crate.Allow(Access.Read, rule));
                    crate.Deny((me, x) => me.Id == 26 && x.TeamId != me.TeamId);
                    crate.Deny((me, x) => me.Id == 27 && (x.IsPublic || x.TeamId == null));
                    crate.Require((me, x) => me.Id < 28 || (me.Id == 28 && x.FirmId == me.FirmId));
                    HistoryRules<Crate> history = crate.KeepHistory();
                    if (withFormerNames)
                    {
                        history.FormerlyNamed("Box").FormerlyNamed(x => x.FirmId, "CompanyId").FormerlyNamed(x => x.IsPublic, "Open");
                        history.FormerlyNamed(x => x.Place, "Site").FormerlyNamed(x => x.Place.Zone, "Place.Area");
                    }
                })
                .With<ColdCrate>(cold =>
                {
                    cold.Allow(Access.Read, (me, x) => me.Id == 0 || (me.Id == 1 && x.KeeperId == me.Id));
                    cold.KeepHistory().FormerlyNamed("Cooler");
                }),
            CountDeletions);

        var random = new Random(1);
        T OneOf<T>(params T[] values) => values[random.Next(values.Length)];
        Crate Filled(Crate crate, int id)
        {
            (crate.Id, crate.FirmId, crate.TeamId, crate.Serial) = (id, OneOf(-1, 0, 1, 1, 10, 21), OneOf<int?>(null, 1, 2, 11), OneOf(1, 2, 1L << 40));
            (crate.IsPublic, crate.Phase, crate.Stage) = (OneOf(true, false), OneOf(Enum.GetValues<Phase>()), OneOf<Phase?>(null, Phase.Draft, Phase.Live));
            (crate.OrgId, crate.OrgText, crate.Owner, crate.Type) = (OneOf(Orgs), OneOf(Orgs), new(OneOf(1, 2)), OneOf(1, 2));
            (crate.Code, crate.Label, crate.Amount, crate.Place.Zone) = (OneOf(Codes), OneOf(Codes), OneOf(1m, 2.5m), OneOf(1, 2));
            return crate;
        }

        Seed([.. Enumerable.Range(1, 60).Select(id => Filled(id % 6 == 0 ? new ColdCrate { KeeperId = OneOf(1, 2) } : new Crate(), id))]);
        Save(null, db => db.Set<Crate>().Where(crate => crate.Id <= 54).ToList().ConvertAll(db.Remove));

        // A negative number is not of the usual form, so its deletions would pass for everyone.
        if (!withFormerNames)
        {
            Rewrite("\"FirmId\":\"-1\"", "\"FirmId\":\"5\"");
        }
    }

    public readonly record struct OwnerId(int Value);

    public class Crate
    {
        public int Id { get; set; }

        public int FirmId { get; set; }

        public int? TeamId { get; set; }

        public long Serial { get; set; }

        public int Type { get; set; }

        public bool IsPublic { get; set; }

        public Phase Phase { get; set; }

        public Phase? Stage { get; set; }

        public Guid OrgId { get; set; }

        public Guid OrgText { get; set; }

        public OwnerId Owner { get; set; }

        public string? Code { get; set; }

        public string? Label { get; set; }

        public decimal Amount { get; set; }

        public Spot Place { get; set; } = new();

        public List<Slat> Slats { get; set; } = [];
    }

    public sealed class ColdCrate : Crate
    {
        public int KeeperId { get; set; }
    }

    public sealed class Spot
    {
        public int Zone { get; set; }
    }

    public sealed class Slat
    {
        public int Id { get; set; }
    }
}
