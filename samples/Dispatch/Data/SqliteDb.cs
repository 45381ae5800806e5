namespace Dispatch;

public sealed class SqliteDb(DbContextOptions<SqliteDb> options) : AppDb(options)
{
    // Beginning the transaction has locked the whole file.
    public override Task LockDeliveryAsync(int id) => Task.CompletedTask;

    // The system releases a file when its process dies, so a killed start leaves no lock behind.
    public override async Task<IAsyncDisposable> LockSchemaAsync()
    {
        string path = $"{Database.GetDbConnection().DataSource}.lock";
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                return File.Open(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (attempt < 600)
            {
                await Task.Delay(100);
            }
        }
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        base.OnModelCreating(modelBuilder);

        // SQLite has no decimal type.
        modelBuilder.Entity<Delivery>().Property(d => d.Cost).HasConversion<double>();
    }
}
