using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace Dispatch;

public sealed class SqliteDb(DbContextOptions<SqliteDb> options) : AppDb(options)
{
    // Beginning the transaction has locked the whole file.
    public override IQueryable<Delivery> HoldDelivery(int id) => Deliveries.Where(d => d.Id == id);

    public override async Task<IAsyncDisposable> LockSchemaAsync()
    {
        FileStream turn = await LockFileAsync($"{Database.GetDbConnection().DataSource}.lock");

        // EF Core's own lock is a row. It outlives a killed process, and every later start would wait for it.
        await Database.ExecuteSqlAsync($"""PRAGMA journal_mode = WAL; DROP TABLE IF EXISTS "__EFMigrationsLock" """);
        return turn;
    }

    // SQLite has no decimal type, and forgets that a time is UTC.
    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        configurationBuilder.Properties<decimal>().HaveConversion<double>();
        configurationBuilder.Properties<DateTime>().HaveConversion<UtcTimes>();
    }

    private static async Task<FileStream> LockFileAsync(string path)
    {
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                return File.Open(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (attempt < 1200)
            {
                await Task.Delay(100);
            }
        }
    }

    private sealed class UtcTimes() : ValueConverter<DateTime, DateTime>(time => time, stored => DateTime.SpecifyKind(stored, DateTimeKind.Utc));
}
