using System.Collections.Concurrent;
using Hangfire;
using Hangfire.Common;
using Hangfire.Storage;
using Hangfire.Storage.SQLite;

namespace Behalf.Tests;

public sealed class JobTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("behalf-jobs-").FullName;
    private readonly ServiceProvider _services = new ServiceCollection().AddBehalf<Member>().AddResolver<MemberResolver>().Services.BuildServiceProvider();
    private readonly SQLiteStorage _storage;
    private readonly BackgroundJobClient _jobs;

    public JobTests()
    {
        GlobalConfiguration.Configuration.UseBehalf(_services);
        _storage = new(Path.Combine(_folder, "jobs.db"), new SQLiteStorageOptions { QueuePollInterval = TimeSpan.FromMilliseconds(50) });
        _jobs = new(_storage);
    }

    public void Dispose()
    {
        _storage.Dispose();
        _services.Dispose();
        Directory.Delete(_folder, recursive: true);
    }

    [Fact]
    public async Task A_worker_passes_nothing_from_one_job_or_from_its_starter_to_the_next()
    {
        string failing = As(Member.A, () => _jobs.Enqueue<Probe>(job => job.Fail("failing")));
        string unstamped = _jobs.Enqueue<Probe>(job => job.NoteAsync("unstamped"));
        await RunAsync((failing, "Failed"), (unstamped, "Succeeded"));
        Assert.Equal("clerk-a clerk-a", Probe.Seen["failing"]);
        Assert.Equal("nobody nobody", Probe.Seen["unstamped"]);
    }

    [Fact]
    public async Task A_requeued_job_keeps_its_actor_whoever_requeues_it()
    {
        string id = As(Member.A, () => _jobs.Schedule<Probe>(job => job.NoteAsync("requeued"), TimeSpan.FromDays(1)));
        As(Member.B, () => _jobs.Requeue(id));
        await RunAsync((id, "Succeeded"));
        Assert.Equal("clerk-a clerk-a", Probe.Seen["requeued"]);
    }

    [Fact]
    public async Task A_job_whose_actor_is_gone_fails_without_a_retry()
    {
        string id = As(Member.BossOfA, () => _jobs.Enqueue<Probe>(job => job.NoteAsync("gone")));
        await RunAsync((id, "Failed"));
        Assert.Contains("no longer resolves", StateOf(id).Data["ExceptionMessage"], StringComparison.Ordinal);
        Assert.False(Probe.Seen.ContainsKey("gone"));
    }

    [Fact]
    public async Task A_stamp_from_a_newer_release_still_runs()
    {
        string id = _jobs.Enqueue<Probe>(job => job.NoteAsync("newer"));
        using (IStorageConnection connection = _storage.GetConnection())
        {
            connection.SetJobParameter(id, "Behalf", SerializationHelper.Serialize("""{"version":2,"state":"Actor","key":{"user":"clerk-b"},"later":1}"""));
        }

        await RunAsync((id, "Succeeded"));
        Assert.Equal("clerk-b clerk-b", Probe.Seen["newer"]);
    }

    [Fact]
    public async Task A_recurring_job_does_not_run_as_whoever_triggers_it()
    {
        var recurring = new RecurringJobManager(_storage);
        recurring.AddOrUpdate<Probe>("nightly", job => job.NoteAsync("recurring"), Cron.Never());
        await RunAsync((As(Member.A, () => recurring.TriggerJob("nightly")), "Succeeded"));
        Assert.Equal("nobody nobody", Probe.Seen["recurring"]);
    }

    [Fact]
    public async Task Anonymous_and_system_scopes_travel_and_a_continuation_keeps_its_own()
    {
        string first;
        using (Current.AsAnonymous())
        {
            first = _jobs.Enqueue<Probe>(job => job.NoteAsync("visitor"));
        }

        using IDisposable system = Current.AsSystem("cleanup");
        await RunAsync((_jobs.ContinueJobWith<Probe>(first, job => job.NoteAsync("continued")), "Succeeded"));
        Assert.Equal("an anonymous visitor an anonymous visitor", Probe.Seen["visitor"]);
        Assert.Equal("system (cleanup) system (cleanup)", Probe.Seen["continued"]);
    }

    private static T As<T>(Member member, Func<T> work)
    {
        using IDisposable scope = Current.As(member);
        return work();
    }

    private StateData StateOf(string id)
    {
        using IStorageConnection connection = _storage.GetConnection();
        return connection.GetStateData(id);
    }

    private async Task RunAsync(params (string Id, string State)[] expected)
    {
        using IDisposable starter = Current.AsSystem("starting workers");
        using var server = new BackgroundJobServer(new BackgroundJobServerOptions { WorkerCount = 1 }, _storage);
        for (int attempt = 0; attempt < 600 && expected.Any(job => StateOf(job.Id).Name is "Awaiting" or "Enqueued" or "Processing"); attempt++)
        {
            await Task.Delay(100);
        }

        Assert.Equal(expected, expected.Select(job => (job.Id, StateOf(job.Id).Name)));
    }

    /// <summary>Notes who is acting in its constructor and in its method.</summary>
    public sealed class Probe
    {
        private readonly ActorSnapshot _constructedAs = Current.Capture();

        public static ConcurrentDictionary<string, string> Seen { get; } = new();

        public async Task NoteAsync(string name)
        {
            await Task.Yield();
            Seen[name] = $"{_constructedAs} {Current.Capture()}";
        }

        [AutomaticRetry(Attempts = 0)]
        public void Fail(string name)
        {
            Seen[name] = $"{_constructedAs} {Current.Capture()}";
            throw new InvalidOperationException("The job failed.");
        }
    }
}
