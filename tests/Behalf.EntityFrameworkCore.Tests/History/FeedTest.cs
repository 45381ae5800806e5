using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Behalf.Tests.Past;

/// <summary>A test of the feed of a reader whose entries lie below so many others that their rows are looked up.</summary>
public abstract class FeedTest : PastTest
{
    /// <summary>A page that is smaller is not reached by going through the newest entries.</summary>
    private const int Cover = 512;

    private readonly DeletionCounter _deletions = new();

    protected void CountDeletions(DbContextOptionsBuilder options) => options.AddInterceptors(_deletions);

    /// <summary>Adds entries that nobody sees on top of the others.</summary>
    protected void Bury()
    {
        const string Columns = """ "Version", "At", "RowType", "RowKey", "Access", "Trail", "Changes" """;
        Run($"""INSERT INTO "BehalfHistory" ({Columns}) SELECT 1, MAX("At"), 'Dropped', '[]', 'update', '[]', '[]' FROM "BehalfHistory" """);
        for (int count = 1; count < Cover; count *= 2)
        {
            Run($"""INSERT INTO "BehalfHistory" ({Columns}) SELECT {Columns} FROM "BehalfHistory" WHERE "RowType" = 'Dropped'""");
        }
    }

    /// <summary>Changes the text that deletions have kept, as an earlier model would have written it.</summary>
    protected void Rewrite(string text, string into)
    {
        string sql = Sql("""UPDATE "BehalfHistory" SET "Remains" = REPLACE("Remains", {0}, {1}) WHERE "Remains" LIKE {2}""");
        Assert.NotEqual(0, AsSystem(db => db.Database.ExecuteSqlRaw(sql, text, into, $"%{text}%")));
    }

    /// <summary>
    /// Checks pages that are found by their rows against a page so large that every entry is judged, and returns that.
    /// </summary>
    protected async Task<HistoryEntry[]> AssertSameAsJudgingEachAsync(Member? reader, HistoryFilter? filter = null, params int[] sizes)
    {
        using IDisposable scope = reader is null ? Current.AsAnonymous() : Current.As(reader);
        await using Sketches.SketchDb db = Open();
        filter ??= new();
        HistoryEntry[] judged = [.. await db.SearchHistoryAsync(filter, pageSize: 100_000)];
        Assert.InRange(judged.Length, 0, Cover - 2);
        foreach (int size in sizes.Append(Cover - 1))
        {
            IEnumerable<string> Described(IEnumerable<HistoryEntry> entries) => entries.Select(entry => $"{reader?.Id}/{size}: {entry.Id} {Name(entry)}");
            Assert.Equal(Described(judged.Take(size)), Described(await db.SearchHistoryAsync(filter, pageSize: size)));
        }

        return judged;
    }

    /// <summary>How many deletions the database hands over while the reader's rows are looked up.</summary>
    protected async Task<int> DeletionsReadAsync(Member reader)
    {
        _deletions.Count = 0;
        await AsAsync(reader, db => db.HistoryFeedAsync(pageSize: Cover - 1));
        return _deletions.Count;
    }

    private sealed class DeletionCounter : DbCommandInterceptor
    {
        public int Count { get; set; }

        public override InterceptionResult DataReaderDisposing(DbCommand command, DataReaderDisposingEventData eventData, InterceptionResult result)
        {
            // The last read is the one that finds no more rows.
            Count += command.CommandText.Contains("'delete'", StringComparison.Ordinal) ? eventData.ReadCount - 1 : 0;
            return result;
        }
    }
}
