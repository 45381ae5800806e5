using Behalf.TestApps.Office;
using Hangfire;
using Hangfire.Common;
using Hangfire.States;

namespace Behalf.Hangfire.Tests;

public abstract class JobTests(bool onPostgres) : JobTest(onPostgres)
{
    [Fact]
    public async Task A_worker_passes_nothing_from_one_job_or_from_its_starter_to_the_next()
    {
        Member.A.Does(() => Jobs.Enqueue<Probe>(job => job.Fail("failing")));
        await RunAsync(Jobs.Enqueue<Probe>(job => job.NoteAsync("unstamped")));
        await Eventually.EqualAsync("clerk-a", () => Probe.Seen.GetValueOrDefault("failing"));

        Assert.Equal("nobody", Probe.Seen["unstamped"]);
    }

    [Fact]
    public async Task Jobs_that_a_job_enqueues_inherit_its_actor_and_trail()
    {
        using IDisposable request = Current.Step("PATCH /orders/7");
        await RunAsync(Member.OwnerSouth.Does(() => Jobs.Enqueue<Probe>(job => job.ChainAsync("chain", 2))));

        await Eventually.EqualAsync("owner/south: PATCH /orders/7 > job Probe.ChainAsync > job Probe.ChainAsync", () => Probe.Seen.GetValueOrDefault("chain"));
        Assert.Equal(2, Staff.Lookups);
    }

    [Fact]
    public async Task A_job_keeps_the_impersonator_for_as_long_as_the_resolver_allows_them()
    {
        await RunAsync(Member.AByBoss.Does(() => Jobs.Enqueue<Probe>(job => job.Note("helped"))));
        Staff.Demote(Member.Boss);
        await RunAsync(Member.AByBoss.Does(() => Jobs.Enqueue<Probe>(job => job.Note("demoted"))), "Failed");

        Assert.Equal(("clerk-a by boss", false), (Probe.Seen["helped"], Probe.Seen.ContainsKey("demoted")));
    }

    [Fact]
    public async Task A_job_of_system_keeps_its_origin()
    {
        await RunAsync(Member.A.Does(() =>
        {
            using IDisposable system = Current.AsSystem("tidying");
            return Jobs.Enqueue<Probe>(job => job.NoteOrigin("origin"));
        }));

        Assert.Equal("system (tidying) for clerk-a", Probe.Seen["origin"]);
    }

    [Fact]
    public async Task A_scheduled_job_has_the_rights_of_the_time_when_it_runs()
    {
        string id = Member.Boss.Does(() => Jobs.Schedule<Probe>(job => job.Note("scheduled"), TimeSpan.FromMilliseconds(1)));
        Staff.Demote(Member.Boss);
        await RunAsync(id);

        Assert.Equal("boss", Probe.Seen["scheduled"]);
    }

    [Fact]
    public async Task A_job_keeps_its_actor_through_retries_and_whoever_requeues_it()
    {
        string id = Member.A.Does(() => Jobs.Enqueue<Probe>(job => job.FailTwice("retried")));
        await RunAsync(id, "Failed");
        Member.Boss.Does(() => Jobs.Requeue(id));
        await RunAsync(id, "Failed");

        Assert.Equal("clerk-a, clerk-a, clerk-a", Probe.Seen["retried"]);
    }

    [Fact]
    public async Task A_job_whose_actor_is_gone_fails_once_and_gets_its_retries_back_with_the_actor()
    {
        string id = Member.A.Does(() => Jobs.Enqueue<Probe>(job => job.FailTwice("gone")));
        Staff.Remove(Member.A);
        await RunAsync(id, "Failed");
        Assert.Contains("clerk-a no longer resolves", FailureOf(id), StringComparison.Ordinal);
        Assert.Equal((1, 3, false), (Staff.Lookups, Queue.HistoryOf(id).Count, Probe.Seen.ContainsKey("gone")));

        Staff.Add(Member.A);
        Jobs.Requeue(id);
        await RunAsync(id, "Failed");
        Assert.Equal("clerk-a, clerk-a", Probe.Seen["gone"]);
    }

    [Theory]
    [InlineData(nameof(Probe.Endless))]
    [InlineData(nameof(Probe.EndlessAndLast))]
    [InlineData(nameof(Probe.RetriedLast))]
    public Task A_job_whose_actor_is_gone_fails_once_whatever_its_retry_attribute(string method) => FailsOnceAsync(method, states: 3);

    [Fact]
    public async Task A_job_whose_actor_is_gone_fails_once_under_a_global_endless_retry()
    {
        var retry = new AutomaticRetryAttribute { Attempts = int.MaxValue, DelaysInSeconds = [0] };
        GlobalJobFilters.Filters.Add(retry, int.MaxValue);
        try
        {
            await FailsOnceAsync(nameof(Probe.Note), states: 3);
        }
        finally
        {
            GlobalJobFilters.Filters.Remove(retry);
        }
    }

    [Fact]
    public Task A_job_whose_actor_is_gone_fails_once_under_a_servers_own_endless_retry()
    {
        var own = new JobFilterCollection { new AutomaticRetryAttribute { Attempts = int.MaxValue, DelaysInSeconds = [0] } };
        Queue.Filters = new JobFilterProviderCollection(GlobalJobFilters.Filters, own);

        // The history also shows the retry that was overruled.
        return FailsOnceAsync(nameof(Probe.Note), states: 5);
    }

    [Theory]
    [InlineData("north", "acme")]
    [InlineData("south", "globex")]
    [InlineData(null, "acme")]
    [InlineData("south", null)]
    public async Task A_job_that_the_resolver_would_move_does_not_run(string? profile, string? tenant)
    {
        string id = new Member(new("owner", "south", "acme"), 1).Does(() => Jobs.Enqueue<Probe>(job => job.Note("moved")));
        Staff.Answer = _ => new(new("owner", profile, tenant), 1);
        await RunAsync(id, "Failed");

        Assert.Contains("in the tenant acme no longer resolves, or the resolver answered with another profile, tenant or impersonator", FailureOf(id), StringComparison.Ordinal);
        Assert.Empty(Probe.Seen);
    }

    [Fact]
    public async Task A_resolver_that_throws_is_an_ordinary_failure_and_is_retried()
    {
        string id = Member.A.Does(() => Jobs.Enqueue<Probe>(job => job.FailTwice("outage")));
        Staff.Break();
        await RunAsync(id, "Failed");

        Assert.Equal((2, "The user store is down."), (Staff.Lookups, FailureOf(id)));
    }

    [Fact]
    public async Task Anonymous_and_system_scopes_travel_and_a_continuation_keeps_its_own()
    {
        string first;
        using (Current.AsAnonymous())
        {
            first = Jobs.Enqueue<Probe>(job => job.NoteAsync("visitor"));
        }

        using IDisposable system = Current.AsSystem("cleanup");
        await RunAsync(Jobs.ContinueJobWith<Probe>(first, job => job.NoteAsync("continued")));

        Assert.Equal(("anonymous", "system (cleanup)"), (Probe.Seen["visitor"], Probe.Seen["continued"]));
    }

    [Fact]
    public async Task The_stamp_is_version_1_and_one_from_a_newer_release_still_runs()
    {
        using IDisposable request = Current.Step("PATCH /orders/7");
        string id = (Member.OwnerSouth with { Key = new("owner", "south", "acme") }).Does(() => Jobs.Enqueue<Probe>(job => job.Note("older")));
        string newer = Jobs.Enqueue<Probe>(job => job.Note("newer"));
        Queue.SetParameter(newer, "Behalf", SerializationHelper.Serialize("""{"version":2,"state":"Actor","key":{"user":"clerk-b","desk":4},"later":1}"""));
        await RunAsync(id);
        await RunAsync(newer);

        Assert.Equal(Fixture.Read("stamp-v1.json"), SerializationHelper.Deserialize<string>(Queue.Read(storage => storage.GetJobParameter(id, "Behalf"))));
        Assert.Equal(("owner/south/acme", "clerk-b"), (Probe.Seen["older"], Probe.Seen["newer"]));
    }

    [Fact]
    public async Task A_damaged_stamp_fails_once_and_runs_nothing()
    {
        string[] ids = [Jobs.Enqueue<Probe>(job => job.Note("damaged")), Jobs.Enqueue<Probe>(job => job.Note("damaged"))];
        Queue.SetParameter(ids[0], "Behalf", "\"{\\\"version\\\":1,");
        Queue.SetParameter(ids[1], "Behalf", "\"clerk-a\"");
        foreach (string id in ids)
        {
            await RunAsync(id, "Failed");
            Assert.Contains("damaged", FailureOf(id), StringComparison.Ordinal);
        }

        Assert.Empty(Probe.Seen);
    }

    [Theory]
    [InlineData(false, "clerk-a")]
    [InlineData(true, "nobody")]
    public async Task Failure_callbacks_run_as_nobody_until_they_restore_the_actor(bool isGone, string expected)
    {
        string id = Member.A.Does(() => Jobs.Enqueue<Probe>(job => job.FailWithCallbacks("callbacks")));
        Staff.Remove(isGone ? Member.A : Member.B);
        await RunAsync(id, "Failed");

        Assert.Equal(["nobody", expected, expected, expected], new[] { "unrestored", "exception", "elected", $"applied {id}" }.Select(name => Probe.Seen[name]));
    }

    private async Task FailsOnceAsync(string method, int states)
    {
        string id = Member.A.Does(() => Jobs.Create(new Job(typeof(Probe).GetMethod(method), "gone"), new EnqueuedState()));
        Staff.Remove(Member.A);
        await RunAsync(id, "Failed");

        Assert.Equal((1, states), (Staff.Lookups, Queue.HistoryOf(id).Count));
        Assert.Equal("0", Queue.Read(storage => storage.GetJobParameter(id, "RetryCount")));
    }

    public sealed class OnSqlite() : JobTests(onPostgres: false);

    public sealed class OnPostgres() : JobTests(onPostgres: true);
}
