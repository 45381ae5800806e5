using Dispatch.Soak;
using Npgsql;

namespace Dispatch.Tests;

public sealed class ManyMachinesTests
{
    private const int JobsPerWorker = 4;

    // While the test holds lock 1, a route job stops between changing its row and writing its history.
    private const string Gate = """
        CREATE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN NEW; END';
        CREATE TRIGGER gate BEFORE INSERT ON "BehalfHistory" FOR EACH ROW WHEN (NEW."Trail" LIKE '%PlanRoute"]') EXECUTE FUNCTION gate();
        SELECT pg_advisory_lock(1)
        """;

    private const string JobsAtTheGate = """
        SELECT count(*) FROM pg_locks JOIN pg_database d ON d.oid = database WHERE datname = current_database() AND locktype = 'advisory' AND objid = 1 AND NOT granted
        """;

    [Fact]
    public async Task Two_hundred_chains_of_twenty_users_finish_with_the_right_credit_although_a_worker_is_killed()
    {
        using var store = new Store(Provider.Postgres);
        await using NpgsqlDataSource database = NpgsqlDataSource.Create($"{store.Connection};Pooling=false");
        DispatchProcess[] processes = await Task.WhenAll(
            store.StartAsync("--RunJobs", "false"),
            store.StartAsync("--worker", "--WorkerTimeout", "00:00:05"),
            store.StartAsync("--WorkerTimeout", "00:00:05", "--worker"));
        (DispatchProcess web, DispatchProcess victim) = (processes[0], processes[1]);
        var ledger = new Ledger();
        using Staff staff = await Staff.HireAsync(database, web.Address, count: 23);
        IReadOnlyList<Order> orders = await staff.TakeOrdersAsync(perFirm: 25, ledger);
        await store.JobsSucceedAsync();

        await using (NpgsqlConnection gate = await database.OpenConnectionAsync())
        {
            await using var close = new NpgsqlCommand(Gate, gate);
            await close.ExecuteNonQueryAsync();
            await Task.WhenAll(orders.Select((order, i) => RedirectAsync(order, i, staff, ledger)));
            await Eventually.HoldsAsync(async () => await store.SqlAsync(JobsAtTheGate) == 2 * JobsPerWorker);
            victim.Kill();
        }

        await store.JobsSucceedAsync();
        Stored stored = await Stored.ReadAsync(database);
        var findings = new Findings();
        Audit.Run(stored, ledger, findings);

        Assert.True(findings.Faults.Count == 0, findings.ToString());
        Assert.Equal(200, ledger.Writes.Count());
        Assert.Equal(20, ledger.Writes.DistinctBy(write => write.Author.User).Count());
        Assert.Equal(200 * 4, stored.History.Count);
        Assert.InRange(await store.SqlAsync("SELECT count(*) - count(DISTINCT jobid) FROM hangfire.state WHERE name = 'Processing'"), JobsPerWorker, long.MaxValue);
        Assert.DoesNotContain("listening", victim.Output);
    }

    [Theory]
    [InlineData(Provider.Sqlite)]
    [InlineData(Provider.Postgres)]
    public async Task Two_websites_start_at_once_on_one_store_and_share_a_session(Provider provider)
    {
        using var store = new Store(provider);
        DispatchProcess[] sites = await Task.WhenAll(store.StartAsync(), store.StartAsync());
        var cookies = new CookieContainer();
        using DispatchClient first = await DispatchClient.SignInAsync(sites[0].Address, "dispatcher-south", cookies: cookies);
        using var second = new DispatchClient(sites[1].Address, cookies);

        Assert.Equal(12, (int)(await second.JsonAsync("/deliveries"))["total"]!);
        Assert.All(sites, site => Assert.False(site.Output.Contains("fail:"), site.Output));
    }

    private static async Task RedirectAsync(Order order, int turn, Staff staff, Ledger ledger)
    {
        Employee[] entitled = [.. staff.Employees.Where(employee => employee.MaySee(order))];
        Write write = ledger.Begin(entitled[turn % entitled.Length]);
        await write.Author.Http.RedirectAsync($"/deliveries/{order.Id}", write.Text);
        write.Outcome = Outcome.Acknowledged;
    }
}
