using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace Behalf.Tests.Past;

/// <summary>The database drops the deleted parts of rows that a reader cannot see, whatever their keys are.</summary>
public sealed class FeedPartTests : FeedTest
{
    private static readonly Member Stranger = Member.A with { FirmId = 9 };

    [Fact]
    public Task On_numbers() => AssertSiftedAsync(n => n);

    [Fact]
    public Task On_guids() => AssertSiftedAsync(n => new Guid(n, 10, 11, new byte[8]));

    [Fact]
    public Task On_texts() => AssertSiftedAsync(n => $"Shelf {n}");

    [Fact]
    public Task On_keys_of_two_columns() => AssertSiftedAsync(n => $"s{n / 3}", isComposite: true);

    [Fact]
    public Task On_ids_of_the_apps_own() => AssertSiftedAsync(
        n => new ShelfId(n), conventions: all => all.Properties<ShelfId>().HaveConversion<ShelfId.Converter>());

    [Fact]
    public Task With_the_search_indexes_and_a_column_that_the_app_has_renamed() => AssertSiftedAsync(
        n => n,
        model: model => model.UseHistorySearchIndexes().Model.FindEntityType("Behalf.HistoryRecord")!.GetProperty("Remains").SetColumnName("kept {0}"));

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task On_an_unknown_provider_the_app_judges_every_deletion()
    {
        Fill(n => n, () => StartShelves<int>(options: options => options.ReplaceService<IDatabaseProvider, Unknown>()));

        await AssertEachReaderAsync();

        Assert.Equal(
            (await AsAsync(null, db => db.SearchHistoryAsync(new() { Access = Access.Delete }))).Count, await DeletionsReadAsync(Stranger));
    }

    [Fact]
    public Task Keys_that_only_the_app_can_compare_give_the_same_entries() => AssertFoundAsync(n => Day0.UtcDateTime.AddDays(n));

    [Fact]
    public Task So_do_texts_that_JSON_escapes() => AssertFoundAsync(n => $"\"größe\" {n}");

    [Theory]
    [InlineData("ACME", "acme")]
    [InlineData("ÁCME", "acme")]
    [InlineData("acme", "ácme ")]
    [OnDatabases(TestDatabase.MariaDb)]
    public async Task A_part_that_spelt_its_parents_key_otherwise_is_found(string key, string spelt)
    {
        StartShelves<string>();
        Seed(new Shelf<string> { Id = key, FirmId = 1 });
        Seed(new Bin<string> { Id = 1, ShelfId = spelt });
        Save(null, db => db.Remove(db.Set<Bin<string>>().Single()));
        Bury();

        Assert.Contains("delete Bin 1", (await AssertSameAsJudgingEachAsync(Member.A)).Select(Name));
    }

    [Fact]
    public async Task A_part_is_found_on_a_page_that_ends_before_its_parents_deletion_in_the_same_save()
    {
        StartShelves<int>();
        Seed(new Shelf<int> { Id = 1, FirmId = 1, Bins = [new() { Id = 1 }] }, new Shelf<int> { Id = 2, FirmId = 1 });
        Save(null, db => db.Remove(db.Set<Shelf<int>>().Single(shelf => shelf.Id == 1)));

        // The saves of two users may be recorded in turns, and a save's own entries in any order.
        Run("""UPDATE "BehalfHistory" SET "Id" = -3 WHERE "Access" = 'delete' AND "RowType" = 'Shelf'""");
        Run("""UPDATE "BehalfHistory" SET "Id" = -"Id" - 3 WHERE "Access" = 'create' AND "RowKey" LIKE '%1%'""");
        Bury();

        Assert.Equal("delete Bin 1", Name((await AssertSameAsJudgingEachAsync(Member.A, sizes: 1))[0]));
    }

    [Fact]
    public async Task A_part_follows_its_parent_by_a_key_that_was_renamed()
    {
        Fill(n => n, start: () => StartShelves<int>(bin: bin => bin.KeepHistory().FormerlyNamed(b => b.ShelfId, "RackId")));
        Rewrite("\"ShelfId\"", "\"RackId\"");

        await AssertEachReaderAsync();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task History_that_is_shown_to_fewer_than_the_rows_are_is_looked_up_by_that_access(bool partsToo)
    {
        Fill(n => n, start: () => StartShelves<int>(
            shelf: shelf => _ = (shelf.Allow(Access.Read, (me, s) => true), shelf.KeepHistory().ShownTo(Access.Update)),
            bin: bin => bin.KeepHistory().ShownTo(partsToo ? Access.Update : Access.Read),
            peg: peg => peg.KeepHistory().ShownTo(partsToo ? Access.Update : Access.Read)));

        await AssertEachReaderAsync();

        Assert.Equal(partsToo, await DeletionsReadAsync(Stranger) == 0);
    }

    private async Task AssertSiftedAsync<TKey>(
        Func<int, TKey> key, bool isComposite = false, Action<ModelConfigurationBuilder>? conventions = null, Action<ModelBuilder>? model = null)
    {
        Fill(key, () => StartShelves<TKey>(isComposite, conventions, model));
        await AssertEachReaderAsync();

        // Only the app can tell that one more bin was on the shelf that took over a key.
        HistoryEntry[] seen = await AssertSameAsJudgingEachAsync(Member.A);
        Assert.Equal(seen.Count(entry => entry.Access == Access.Delete) + 1, await DeletionsReadAsync(Member.A));
        Assert.Equal(0, await DeletionsReadAsync(Stranger));
    }

    private Task AssertFoundAsync<TKey>(Func<int, TKey> key)
    {
        Fill(key, () => StartShelves<TKey>());
        return AssertEachReaderAsync();
    }

    private async Task AssertEachReaderAsync()
    {
        HistoryEntry[] seen = await AssertSameAsJudgingEachAsync(Member.A, sizes: [1, 2, 3, 5, 8, 13, 21]);
        Assert.Equal(["Bin", "Peg", "Shelf"], seen.Where(entry => entry.Access == Access.Delete).Select(entry => entry.RowType).Distinct().Order());
        await AssertSameAsJudgingEachAsync(Member.B, sizes: [4, 10]);
        await AssertSameAsJudgingEachAsync(Stranger);
        Assert.NotEmpty(await AssertSameAsJudgingEachAsync(Member.A, new() { From = Day0, Access = Access.Update | Access.Delete }, 2));

        // Entries of other types would not hide these, so the pages must be found among the other firms'.
        Assert.NotEmpty(await AssertSameAsJudgingEachAsync(Member.A, new() { RowType = "Peg" }, 1, 99));
    }

    /// <summary>Three firms lose pegs, bins and whole shelves, and one shelf's key passes to another firm.</summary>
    private void Fill<TKey>(Func<int, TKey> key, Action start)
    {
        start();
        Shelf<TKey> ShelfOf(int n, int firm, int firstBin) => new()
        {
            Id = key(n),
            Row = n % 3,
            FirmId = firm,
            Bins = [.. Enumerable.Range(firstBin, 2).Select(bin => new Bin<TKey> { Id = bin, Pegs = [new() { Id = 2 * bin }, new() { Id = (2 * bin) + 1 }] })],
        };

        Seed([.. Enumerable.Range(1, 12).Select(n => ShelfOf(n, (n % 3) + 1, firstBin: 2 * n))]);
        Save(null, db => db.Set<Peg<TKey>>().Where(peg => peg.Id % 4 == 0).ToList().ConvertAll(db.Remove));
        Save(null, db => db.Set<Bin<TKey>>().Where(bin => bin.Id % 2 == 1 && bin.Id < 14).ToList().ConvertAll(db.Remove));
        Save(null, db => db.Set<Shelf<TKey>>().Where(shelf => shelf.Bins.Any(bin => bin.Id > 7 && bin.Id < 20)).ToList().ConvertAll(db.Remove));
        Seed(ShelfOf(6, firm: 2, firstBin: 100));
        Save(null, db => db.Remove(db.Set<Bin<TKey>>().Single(bin => bin.Id == 100)));
        Save(null, db => db.Set<Shelf<TKey>>().ToList().ConvertAll(shelf => shelf.Size++));
        Save(null, db => db.Remove(db.Set<Peg<TKey>>().Single(peg => peg.Id == 49)));
        Seed([.. Enumerable.Range(1000, 110).Select(id => new Peg<TKey> { Id = id, BinId = 22 })]);
        Bury();
    }

    private void StartShelves<TKey>(
        bool isComposite = false,
        Action<ModelConfigurationBuilder>? conventions = null,
        Action<ModelBuilder>? more = null,
        Action<DbContextOptionsBuilder>? options = null,
        Action<InlinePolicy<Shelf<TKey>>>? shelf = null,
        Action<InlinePolicy<Bin<TKey>>>? bin = null,
        Action<InlinePolicy<Peg<TKey>>>? peg = null) => Start(
        model =>
        {
            model.Entity<Shelf<TKey>>().ToTable("Shelves").HasKey(isComposite ? ["Id", "Row"] : ["Id"]);
            model.Entity<Shelf<TKey>>().Property(s => s.Id).ValueGeneratedNever();
            model.Entity<Bin<TKey>>().ToTable("Bins").HasOne(b => b.Shelf).WithMany(s => s.Bins)
                .HasForeignKey(isComposite ? ["ShelfId", "ShelfRow"] : ["ShelfId"]).IsRequired();
            model.Entity<Peg<TKey>>().ToTable("Pegs");
            more?.Invoke(model);
        },
        behalf => behalf
            .With<Shelf<TKey>>(policy =>
            {
                policy.Allow((me, s) => s.FirmId == me.FirmId);
                policy.KeepHistory();
                shelf?.Invoke(policy);
            })
            .With<Bin<TKey>>(policy =>
            {
                policy.PartOf(b => b.Shelf);
                policy.KeepHistory();
                bin?.Invoke(policy);
            })
            .With<Peg<TKey>>(policy =>
            {
                policy.Follow(p => p.Bin);
                policy.KeepHistory();
                peg?.Invoke(policy);
            }),
        CountDeletions + options,
        conventions);

    private sealed class Unknown : IDatabaseProvider
    {
        public string Name => nameof(Unknown);

        public bool IsConfigured(IDbContextOptions options) => true;
    }

    public readonly record struct ShelfId(int Value)
    {
        public sealed class Converter() : ValueConverter<ShelfId, int>(id => id.Value, value => new(value));
    }

    public sealed class Shelf<TKey>
    {
        public TKey Id { get; set; } = default!;

        public int Row { get; set; }

        public int FirmId { get; set; }

        public int Size { get; set; }

        public List<Bin<TKey>> Bins { get; set; } = [];
    }

    public sealed class Bin<TKey>
    {
        public int Id { get; set; }

        public TKey ShelfId { get; set; } = default!;

        public Shelf<TKey>? Shelf { get; set; }

        public List<Peg<TKey>> Pegs { get; set; } = [];
    }

    public sealed class Peg<TKey>
    {
        public int Id { get; set; }

        public int BinId { get; set; }

        public Bin<TKey>? Bin { get; set; }
    }
}
