namespace Dispatch.Tests;

public sealed class JobTests(SharedSites sites)
{
    [Theory]
    [InlineData(Provider.Sqlite, "dispatcher-north")]
    [InlineData(Provider.Sqlite, "driver-north")]
    [InlineData(Provider.Postgres, "driver-north")]
    public async Task The_three_jobs_are_credited_to_whoever_changed_the_destination(Provider provider, string user)
    {
        DispatchClient owner = await sites.SignInAsync("owner-both", provider);
        DispatchClient client = await sites.SignInAsync(user, provider);
        string path = await owner.CreatePlannedAsync();

        await client.RedirectAsync(path, "1 New Road, Hull");

        Assert.Equal("Depot → Hull → 1 New Road", (string?)(await client.PlannedAsync(path))["route"]);
        Assert.Equal(Api.Chain(user), (await owner.UpdatesAsync(path))[^4..]);
        Assert.Equal(
            [$"PATCH {path}", "job DeliveryJobs.LookUpAddress", "job DeliveryJobs.PlanRoute", "job DeliveryJobs.WorkOutCost", "pass costing"],
            (await owner.ItemsAsync($"{path}/history"))[0]["trail"]!.AsArray().Select(step => (string?)step));
    }

    [Theory]
    [InlineData(Provider.Sqlite)]
    [InlineData(Provider.Postgres)]
    public async Task Queued_jobs_cope_with_whatever_happened_before_a_worker_came(Provider provider)
    {
        using var store = new Store(provider);
        Uri site = (await store.StartAsync("--RunJobs", "false")).Address;
        using DispatchClient office = await DispatchClient.SignInAsync(site, "dispatcher-north");
        using DispatchClient driver = await DispatchClient.SignInAsync(site, "driver-north");
        (string overruled, string twice, string delivered, string deleted, string reassigned, string beingEdited) =
            ("/deliveries/1", "/deliveries/6", "/deliveries/9", "/deliveries/15", "/deliveries/18", "/deliveries/21");
        foreach (string path in new[] { overruled, twice, delivered, deleted, reassigned, beingEdited })
        {
            await driver.RedirectAsync(path, "1 First Road, Hull");
        }

        await office.RedirectAsync(overruled, "2 Second Road, Goole");
        await driver.RedirectAsync(twice, "2 Second Road, Goole");
        await driver.PostAsync($"{delivered}/complete", null).ExpectAsync(HttpStatusCode.NoContent);
        await office.DeleteAsync(deleted).ExpectAsync(HttpStatusCode.NoContent);
        await office.PatchAsJsonAsync(reassigned, new { driverId = (int?)null }).ExpectAsync(HttpStatusCode.NoContent);
        string version = (await office.DocumentAsync($"{beingEdited}/edit")).ValueOf("_version")!;

        await store.StartAsync("--worker");
        await store.JobsSucceedAsync();

        const string First = "driver-north: Destination";
        Assert.Equal(Api.Chain("dispatcher-north").Prepend(First), await office.UpdatesAsync(overruled));
        Assert.Equal(Api.Chain("driver-north").Prepend(First), await office.UpdatesAsync(twice));
        Assert.Equal([First, "driver-north: Status"], await office.UpdatesAsync(delivered));
        Assert.Equal(Api.Chain("dispatcher-north")[1..].Prepend("dispatcher-north: DriverId").Prepend(First), await office.UpdatesAsync(reassigned));
        await office.SubmitAsync(beingEdited, beingEdited, ("Destination", "3 Third Road, Selby"), ("_version", version)).ExpectAsync(HttpStatusCode.SeeOther);
    }

    [Fact]
    public async Task A_change_and_its_job_stand_or_fall_together()
    {
        using var store = new Store(Provider.Postgres);
        using DispatchClient client = await DispatchClient.SignInAsync((await store.StartAsync()).Address, "dispatcher-north");

        // A request's commit takes so long that a job which did not wait for it would start first.
        await store.SqlAsync("""
            CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(1.5); RETURN NULL; END';
            CREATE CONSTRAINT TRIGGER dawdle AFTER INSERT OR UPDATE OF "Destination" ON "Deliveries" INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION dawdle()
            """);
        await client.RedirectAsync("/deliveries/1", "1 New Road, Hull");
        string created = await client.CreateAsync();
        await store.JobsSucceedAsync();
        Assert.Equal(Api.Chain("dispatcher-north"), await client.UpdatesAsync("/deliveries/1"));
        Assert.Equal(Api.Chain("dispatcher-north")[1..], await client.UpdatesAsync(created));

        await store.SqlAsync("""ALTER TABLE "BehalfJobs" ADD CONSTRAINT no_more_jobs CHECK (false) NOT VALID""");
        Assert.False((await client.PatchAsJsonAsync("/deliveries/2", new { destination = "Never stored" })).IsSuccessStatusCode);
        Assert.Equal("22 Quay Street, York", (string?)(await client.JsonAsync("/deliveries/2"))["destination"]);
    }

    [Fact]
    public async Task A_change_that_waits_for_a_job_comes_after_it_in_the_history()
    {
        using var store = new Store(Provider.Postgres);
        Uri site = (await store.StartAsync()).Address;
        using DispatchClient driver = await DispatchClient.SignInAsync(site, "driver-north");
        using DispatchClient office = await DispatchClient.SignInAsync(site, "dispatcher-north");

        // The driver's first job holds its row, and gets its place in the history only once another save waits for it.
        await store.SqlAsync("""
            CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                WHILE NOT EXISTS (SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))) LOOP PERFORM pg_sleep(0.05); END LOOP;
                NEW."Id" = nextval(pg_get_serial_sequence('"BehalfHistory"', 'Id'));
                RETURN NEW;
            END $$;
            CREATE TRIGGER stall BEFORE INSERT ON "BehalfHistory" FOR EACH ROW
                WHEN (NEW."ActorUser" = 'driver-north' AND NEW."Trail" LIKE '%LookUpAddress"]') EXECUTE FUNCTION stall()
            """);
        await driver.RedirectAsync("/deliveries/1", "1 First Road, Hull");
        await Eventually.HoldsAsync(async () => await store.SqlAsync("SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'") > 0);

        await office.RedirectAsync("/deliveries/1", "2 Second Road, Goole");
        await store.JobsSucceedAsync();

        Assert.Equal([.. Api.Chain("driver-north")[..2], .. Api.Chain("dispatcher-north")], await office.UpdatesAsync("/deliveries/1"));
    }

    [Fact]
    public async Task A_change_that_is_made_while_the_queue_fails_is_planned_although_the_website_is_killed()
    {
        using var store = new Store(Provider.Postgres);
        DispatchProcess first = await store.StartAsync();
        using DispatchClient driver = await DispatchClient.SignInAsync(first.Address, "driver-north");
        await store.SqlAsync("ALTER TABLE hangfire.job ADD CONSTRAINT no_more_jobs CHECK (false) NOT VALID");

        await driver.RedirectAsync("/deliveries/1", "1 New Road, Hull");
        await driver.PatchAsJsonAsync("/deliveries/3", new { destination = "Refused" }).ExpectAsync(HttpStatusCode.Forbidden);
        first.Kill();
        Assert.Equal(1, await store.JobsInOutboxAsync());

        await store.SqlAsync("ALTER TABLE hangfire.job DROP CONSTRAINT no_more_jobs");
        using DispatchClient owner = await DispatchClient.SignInAsync((await store.StartAsync()).Address, "owner-both");
        await store.JobsSucceedAsync();
        Assert.Equal(Api.Chain("driver-north"), await owner.UpdatesAsync("/deliveries/1"));
    }
}
