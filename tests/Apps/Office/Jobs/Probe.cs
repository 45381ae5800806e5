using System.Collections.Concurrent;
using Hangfire;
using Hangfire.Common;
using Hangfire.Server;
using Hangfire.States;
using Hangfire.Storage;

namespace Behalf.TestApps.Office;

/// <summary>Jobs that note who is acting, under a name that the test gives.</summary>
public sealed class Probe(IBackgroundJobClient jobs)
{
    private readonly string _constructedAs = Acting.Who;

    public static ConcurrentDictionary<string, string> Seen { get; } = new();

    public void Note(string name) => Seen.AddOrUpdate(name, Described, (_, earlier) => $"{earlier}, {Described}");

    public async Task NoteAsync(string name)
    {
        await Task.Yield();
        Note(name);
    }

    public void NoteOrigin(string name) => Seen[name] = $"{Acting.Who} for {Current.Origin?.User}";

    public async Task ChainAsync(string name, int links)
    {
        await Task.Yield();
        if (links > 1)
        {
            jobs.Enqueue<Probe>(job => job.ChainAsync(name, links - 1));
        }
        else
        {
            Seen[name] = Acting.WhoAndTrail;
        }
    }

    [AutomaticRetry(Attempts = 0)]
    public void Fail(string name)
    {
        Note(name);
        throw new InvalidOperationException("The job failed.");
    }

    [AutomaticRetry(Attempts = 1, DelaysInSeconds = [0])]
    public void FailTwice(string name) => Fail(name);

    [AutomaticRetry(Attempts = int.MaxValue, DelaysInSeconds = [0])]
    public void Endless(string name) => Note(name);

    [AutomaticRetry(Attempts = int.MaxValue, DelaysInSeconds = [0], Order = int.MaxValue)]
    public void EndlessAndLast(string name) => Note(name);

    [AutomaticRetry(Attempts = 3, DelaysInSeconds = [0], Order = int.MaxValue)]
    public void RetriedLast(string name) => Note(name);

    [AutomaticRetry(Attempts = 0)]
    [NoteFailure]
    public void FailWithCallbacks(string name) => Fail(name);

    // begin-snippet: recurring-job
    [RecurringAsSystem("nightly invoices")]
    public Task SendInvoicesAsync() => NoteAsync("invoices");

    [RecurringAs("owner", Profile = "south")]
    public Task SendReportAsync() => NoteAsync("report");
    // end-snippet

    [RecurringAs("owner")]
    [RecurringAsSystem("undecided")]
    public void Undecided() => Note("undecided");

    private string Described => _constructedAs == Acting.Who ? Acting.Who : $"{Acting.Who}, but constructed as {_constructedAs}";
}

public sealed class NoteFailureAttribute : JobFilterAttribute, IServerExceptionFilter, IElectStateFilter, IApplyStateFilter
{
    public void OnServerException(ServerExceptionContext filterContext)
    {
        using IDisposable actor = filterContext.AsJobActor();
        Probe.Seen["exception"] = Acting.Who;
    }

    public void OnStateElection(ElectStateContext context)
    {
        if (context.CandidateState is FailedState)
        {
            Probe.Seen["unrestored"] = Acting.Who;
            using IDisposable actor = context.AsJobActor();
            Probe.Seen["elected"] = Acting.Who;
        }
    }

    // begin-snippet: job-failure-callback
    public void OnStateApplied(ApplyStateContext context, IWriteOnlyTransaction transaction)
    {
        if (context.NewState is FailedState)
        {
            using IDisposable actor = context.AsJobActor();
            MarkAsFailed(context.BackgroundJob);
        }
    }
    // end-snippet

    public void OnStateUnapplied(ApplyStateContext context, IWriteOnlyTransaction transaction)
    {
    }

    private static void MarkAsFailed(BackgroundJob job) => Probe.Seen[$"applied {job.Id}"] = Acting.Who;
}
