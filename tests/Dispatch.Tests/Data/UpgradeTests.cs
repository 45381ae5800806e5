using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace Dispatch.Tests;

public sealed class UpgradeTests(SeededSite seeded)
{
    // The fixture was made by the first schema's app: one finished chain on delivery 2, and one still queued on delivery 1.
    [Fact]
    public async Task A_folder_of_the_first_schema_keeps_its_rows_its_history_and_its_queued_jobs()
    {
        using var store = new Store(Provider.Sqlite);
        foreach (string file in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "Fixtures", "first-schema")))
        {
            File.Copy(file, Path.Combine(store.Folder, Path.GetFileName(file)));
        }

        DispatchProcess site = await store.StartAsync();
        using DispatchClient north = await DispatchClient.SignInAsync(site.Address, "dispatcher-north");
        await store.JobsSucceedAsync();
        JsonNode[] deliveries = await north.ItemsAsync("/deliveries");

        Assert.Equal(["8 Old Wharf, Goole", "1 New Road, Hull", "9 Castle Row, Durham"], deliveries.Select(d => (string?)d["destination"]));
        Assert.Equal([Api.DriverId, null, Api.DriverId], deliveries.Select(d => (int?)d["driverId"]));
        Assert.Equal(20.3m, (decimal)deliveries[1]["cost"]!);
        Assert.Equal(Api.Chain("driver-north"), await north.UpdatesAsync("/deliveries/1"));
        Assert.Equal(Api.Chain("dispatcher-north"), await north.UpdatesAsync("/deliveries/2"));
        Assert.All(deliveries, d => Assert.Null(d["nextStep"]));
        Assert.All(deliveries, d => Assert.Matches("^[0-9a-f]{32}$", (string?)d["trackingCode"]));
        Assert.Equal("/deliveries/6", await north.CreateAsync());
    }

    // The fixture was made by release 0.1.0. Each of its three jobs is still queued, for deliveries 1, 2 and 6.
    [Fact]
    public async Task A_folder_of_the_first_release_finishes_its_queued_jobs_through_the_outbox()
    {
        using var store = new Store(Provider.Sqlite);
        foreach (string file in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "Fixtures", "release-0.1.0")))
        {
            File.Copy(file, Path.Combine(store.Folder, Path.GetFileName(file)));
        }

        using DispatchClient north = await DispatchClient.SignInAsync((await store.StartAsync()).Address, "dispatcher-north");
        await store.JobsSucceedAsync();

        Assert.Equal(Api.Chain("driver-north"), await north.UpdatesAsync("/deliveries/1"));
        Assert.Equal(Api.Chain("dispatcher-north"), await north.UpdatesAsync("/deliveries/2"));
        Assert.Equal(Api.Chain("driver-north"), await north.UpdatesAsync("/deliveries/6"));
    }

    [Fact]
    public async Task A_start_that_was_killed_while_migrating_does_not_block_the_next()
    {
        using var store = new Store(Provider.Sqlite);
        await using (var file = new SqliteConnection($"Data Source={Path.Combine(store.Folder, "dispatch.db")};Pooling=false"))
        {
            await file.OpenAsync();
            await using var abandon = new SqliteCommand(
                "CREATE TABLE __EFMigrationsLock (Id INTEGER PRIMARY KEY, Timestamp TEXT); INSERT INTO __EFMigrationsLock VALUES (1, '')", file);
            await abandon.ExecuteNonQueryAsync();
        }

        using DispatchClient north = await DispatchClient.SignInAsync((await store.StartAsync()).Address, "dispatcher-north");

        Assert.Equal([1], await north.IdsAsync("/deliveries?pageSize=1"));
    }

    [Fact]
    public void The_SQLite_migrations_match_the_model()
    {
        using IServiceScope scope = seeded.Services.CreateScope();

        Assert.False(scope.ServiceProvider.GetRequiredService<AppDb>().Database.HasPendingModelChanges());
    }

    [Fact]
    public async Task A_PostgreSQL_database_that_does_not_exist_is_created()
    {
        using var store = new Store(Provider.Postgres);
        using var site = new DispatchProcess("--postgres", $"{store.Connection};Database=new_{Guid.NewGuid():N}");
        await site.StartedAsync();
        using DispatchClient north = await DispatchClient.SignInAsync(site.Address, "dispatcher-north");

        Assert.Equal($"/deliveries/{Seed.FirstFreeId}", await north.CreateAsync());
    }
}
