using Microsoft.AspNetCore.DataProtection.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;

namespace Dispatch;

public sealed class PostgresDb(DbContextOptions<PostgresDb> options) : AppDb(options), IDataProtectionKeyContext
{
    public DbSet<DataProtectionKey> DataProtectionKeys => Set<DataProtectionKey>();

    public override IQueryable<Delivery> HoldDelivery(int id) => Deliveries.FromSql($"""SELECT * FROM "Deliveries" WHERE "Id" = {id} FOR NO KEY UPDATE""");

    // This lock lasts as long as its connection, which therefore stays out of the pool.
    public override async Task<IAsyncDisposable> LockSchemaAsync()
    {
        await CreateIfMissingAsync();
        var connection = new NpgsqlConnection(new NpgsqlConnectionStringBuilder(Database.GetConnectionString()) { Pooling = false }.ToString());
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand("SELECT pg_advisory_lock(hashtext('Dispatch schema'))", connection) { CommandTimeout = 0 };
        await command.ExecuteNonQueryAsync();
        return connection;
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        base.OnModelCreating(modelBuilder);
        modelBuilder.Entity<Delivery>().Property(d => d.Cost).HasPrecision(10, 2);

        // The seed brings its own ids, which PostgreSQL's sequences do not notice.
        modelBuilder.Entity<Delivery>().Property(d => d.Id).HasIdentityOptions(startValue: Seed.FirstFreeId);
        modelBuilder.Entity<Membership>().Property(membership => membership.Id).HasIdentityOptions(startValue: Seed.FirstFreeId);
    }

    private async Task CreateIfMissingAsync()
    {
        IRelationalDatabaseCreator database = this.GetService<IRelationalDatabaseCreator>();
        try
        {
            if (!await database.ExistsAsync())
            {
                await database.CreateAsync();
            }
        }
        catch (PostgresException failure) when (failure.SqlState is PostgresErrorCodes.DuplicateDatabase or PostgresErrorCodes.UniqueViolation)
        {
            // Another process was quicker.
        }
    }
}
