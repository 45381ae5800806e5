using Behalf.Tests.Fleet;

namespace Behalf.Tests;

[OnDatabases]
public sealed class RawSqlTests : IDisposable
{
    private readonly TestStore _store = new();

    private string Update => _store.Sql("""UPDATE "Drivers" SET "Name" = 'raw' """);

    private string Select => _store.Sql("""SELECT "Cost" AS "Value" FROM "Hauls" """);

    private Func<FleetDb, Task>[] Calls =>
    [
        db => Task.FromResult(db.Database.ExecuteSqlRaw(Update)),
        db => db.Database.ExecuteSqlRawAsync(Update),
        db => db.Database.ExecuteSqlAsync($"SELECT {1}"),
        db => db.Database.SqlQueryRaw<int>(Select).ToListAsync(),
        db => db.Database.SqlQueryRaw<Amount>(Select).ToListAsync(),
        db => db.Drivers.CountAsync(driver => db.Database.SqlQueryRaw<int>(Select).Any(cost => cost > driver.Id)),
    ];

    public void Dispose() => _store.Dispose();

    [Fact]
    public async Task Under_Strict_it_is_for_system_only()
    {
        using FleetHost host = new FleetHost(_store).Seed();
        await using FleetDb db = host.Open();
        foreach (Func<IDisposable?> enter in new Func<IDisposable?>[] { () => Current.As(Member.BossOfA), Current.AsAnonymous, () => null })
        {
            using IDisposable? scope = enter();
            await Assert.AllAsync(Calls, async call => Assert.Contains(
                "for system only", (await Assert.ThrowsAsync<InvalidOperationException>(() => call(db))).Message, StringComparison.Ordinal));
        }

        Assert.DoesNotContain("raw", db.Drivers.Select(driver => driver.Name));
        using IDisposable system = Current.AsSystem("test");
        await Assert.AllAsync(Calls, call => call(db));
        Assert.Contains("raw", db.Drivers.Select(driver => driver.Name));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task Without_Strict_it_runs_and_logs_one_warning()
    {
        using FleetHost host = new FleetHost(_store, strict: false).Seed();
        await using FleetDb db = host.Open();
        Assert.Empty(host.Warnings);

        using IDisposable scope = Current.As(Member.A);
        await Assert.AllAsync(Calls, call => call(db));
        Assert.StartsWith("ExecuteSql or SqlQuery ran", Assert.Single(host.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Making_and_migrating_a_database_needs_no_actor()
    {
        using var host = new FleetHost(_store);
        using FleetDb db = host.Open();

        Assert.True(db.Database.EnsureCreated());
        db.Database.Migrate();
        Assert.Empty(db.Database.GetAppliedMigrations());
        Assert.Empty(db.Drivers);
    }

    private sealed record Amount(int Value);
}
