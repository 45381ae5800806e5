using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Behalf.Tests.Sketches;

/// <summary>The database, not C#, says which row a key names.</summary>
public sealed class KeyTests : SketchTest
{
    private static readonly DateTime SevenDigits = new DateTime(2026, 1, 2, 3, 4, 5, DateTimeKind.Utc).AddTicks(1234567);

    [Fact]
    [OnDatabases(TestDatabase.Sqlite, TestDatabase.MariaDb, TestDatabase.SqlServer)]
    public async Task A_key_in_another_letter_case_is_judged_and_recorded_as_the_row_that_it_names()
    {
        StartShelves<string>(IgnoreCase);
        Seed(new Shelf<string> { Id = "mine", OwnerId = 1 }, new Shelf<string> { Id = "also", OwnerId = 1 }, new Shelf<string> { Id = "theirs", OwnerId = 2 });

        Save(Member.A, db => (db.Attach(new Shelf<string> { Id = "MINE", OwnerId = 1 }).Entity.Name = "a", db.Attach(new Shelf<string> { Id = "ALSO" }).Entity.Name = "b"));
        Save(Member.A, db => db.Attach(new Shelf<string> { Id = "Mine", OwnerId = 1, Name = "a" }).Entity.Name = "c");
        Save(Member.A, db => db.Add(new Book<string> { ShelfId = "MINE" }));
        Save(Member.A, db => (db.Add(new Shelf<string> { Id = "new", OwnerId = 1 }), db.Add(new Book<string> { ShelfId = "NEW" })));

        using IDisposable scope = Current.As(Member.A);
        Refused(db => db.Attach(new Shelf<string> { Id = "THEIRS", OwnerId = 1 }).Entity.Name = "taken");
        Refused(db => (db.Add(new Shelf<string> { Id = "other", OwnerId = 1 }), db.Add(new Book<string> { ShelfId = "THEIRS" })));
        Assert.Equal(["mine", "mine", "mine"], (await Db.HistoryOfAsync(new Shelf<string> { Id = "MiNe" })).Select(entry => entry.RowKey[0]));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite, TestDatabase.MariaDb, TestDatabase.SqlServer)]
    public void History_has_the_old_text_in_the_letter_case_that_was_stored()
    {
        StartShelves<int>(m => m.Entity<Shelf<int>>().Property(shelf => shelf.Name).UseCollation(NoCase));
        Seed(new Shelf<int> { Id = 1, OwnerId = 1, Name = "old" });

        Save(Member.A, db => db.Attach(new Shelf<int> { Id = 1, OwnerId = 1, Name = "OLD" }).Entity.Name = "new");
        Assert.Equal([new("Name", "old", "new")], Log()[0].Changes);
    }

    [Fact]
    public async Task A_time_with_more_digits_than_its_column_works_as_a_key()
    {
        StartShelves<DateTime>();
        var shelf = new Shelf<DateTime> { Id = SevenDigits, OwnerId = 1 };
        Save(Member.A, db => db.Add(shelf));
        Save(Member.A, db => db.Add(new Book<DateTime> { ShelfId = SevenDigits }));
        Save(Member.A, db => db.Add(new Shelf<DateTime> { Id = SevenDigits.AddDays(1), OwnerId = 1, Books = [new()] }));
        Save(Member.A, db => db.Attach(new Shelf<DateTime> { Id = SevenDigits }).Entity.Name = "renamed");

        using IDisposable scope = Current.As(Member.A);
        Assert.Equal(2, (await Db.HistoryOfAsync(shelf)).Count);
        Assert.Equal(2, (await Db.HistoryOfAsync(Db.Set<Shelf<DateTime>>().OrderBy(row => row.Id).First())).Count);
        Save(Member.A, db => db.Remove(new Shelf<DateTime> { Id = SevenDigits }));
        Assert.Equal(3, (await Db.HistoryOfAsync(shelf)).Count);
    }

    [Fact]
    public void An_unchanged_binary_key_to_a_hidden_row_is_saved()
    {
        Start(
            m => m.Entity<Shelf<byte[]>>().Property(shelf => shelf.Id).HasMaxLength(16),
            b => b.With<Shelf<byte[]>>(p => p.Allow((me, x) => x.OwnerId == me.Id)).With<Book<byte[]>>(p => p.AllowAll()));
        Seed(new Shelf<byte[]> { Id = [1], OwnerId = 2, Books = [new() { Id = 1 }] }, new Shelf<byte[]> { Id = [2], OwnerId = 2 });

        Assert.Equal(1, Save(Member.A, db => db.Update(new Book<byte[]> { Id = 1, ShelfId = [1], Title = "posted" })));
        using IDisposable scope = Current.As(Member.A);
        Refused(db => db.Update(new Book<byte[]> { Id = 1, ShelfId = [2] }));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void A_key_with_a_null_character_does_not_pass_for_its_beginning()
    {
        StartShelves<string>();
        Seed(new Shelf<string> { Id = "a", OwnerId = 1 }, new Shelf<string> { Id = "a\0b", OwnerId = 2 });

        using IDisposable scope = Current.As(Member.A);
        Refused(db => db.Remove(new Shelf<string> { Id = "a\0b", OwnerId = 1 }));
    }

    [Fact]
    public void Rows_with_a_composite_key_are_read_without_their_neighbours()
    {
        const int Side = 40;
        var rows = new RowCounter();
        Start(m => m.Entity<Cell>().HasKey(cell => new { cell.X, cell.Y }), b => b.With<Cell>(p => p.Allow((me, x) => x.Value >= 0)), o => o.AddInterceptors(rows));
        Seed([.. Enumerable.Range(0, Side * Side).Select(n => new Cell { X = n / Side, Y = n % Side })]);

        rows.Read = 0;
        Save(Member.A, db => Enumerable.Range(0, Side).Select(n => db.Update(new Cell { X = n, Y = n, Value = 1 })).ToList());
        Assert.InRange(rows.Read, Side, 3 * Side);
        Assert.Equal(Side, AsSystem(db => db.Set<Cell>().Sum(cell => cell.Value)));
    }

    private string NoCase => Database switch
    {
        TestDatabase.Sqlite => "NOCASE",
        TestDatabase.MariaDb => "utf8mb4_general_ci",
        _ => "Latin1_General_CI_AS",
    };

    private void IgnoreCase(ModelBuilder model)
    {
        model.Entity<Shelf<string>>().Property(shelf => shelf.Id).UseCollation(NoCase);
        model.Entity<Book<string>>().ToTable("Volume").Property(book => book.ShelfId).UseCollation(NoCase);
    }

    private void StartShelves<TKey>(Action<ModelBuilder>? more = null) => Start(
        model => { model.Entity<Shelf<TKey>>(); more?.Invoke(model); },
        b => b.With<Shelf<TKey>>(p => _ = (p.Allow((me, x) => x.OwnerId == me.Id), p.KeepHistory())).With<Book<TKey>>(p => p.Follow(book => book.Shelf)));

    public sealed class Shelf<TKey>
    {
        public TKey Id { get; set; } = default!;

        public int OwnerId { get; set; }

        public string Name { get; set; } = "";

        public List<Book<TKey>> Books { get; set; } = [];
    }

    public sealed class Book<TKey>
    {
        public int Id { get; set; }

        public string Title { get; set; } = "";

        public TKey ShelfId { get; set; } = default!;

        public Shelf<TKey> Shelf { get; set; } = null!;
    }

    public sealed class Cell
    {
        public int X { get; set; }

        public int Y { get; set; }

        public int Value { get; set; }
    }

    private sealed class RowCounter : DbCommandInterceptor
    {
        public int Read { get; set; }

        public override InterceptionResult DataReaderDisposing(
            System.Data.Common.DbCommand command, DataReaderDisposingEventData eventData, InterceptionResult result)
        {
            Read += command.CommandText.StartsWith("SELECT", StringComparison.Ordinal) ? eventData.ReadCount : 0;
            return result;
        }
    }
}
