using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Behalf.Hangfire.EntityFrameworkCore.Table;
using Microsoft.Extensions.Logging;

namespace Behalf.Hangfire.EntityFrameworkCore.Relaying;

/// <summary>One host's logs and metrics about its outboxes. None holds a stamp.</summary>
internal sealed partial class OutboxTelemetry : IDisposable
{
    private const string ContextTag = "behalf.context";

    private readonly ILogger _logger;
    private readonly Meter _meter = new("Behalf");
    private readonly Counter<long> _failures;
    private readonly ConcurrentDictionary<object, (string Context, Backlog Backlog)> _backlogs = new();

    public OutboxTelemetry(ILogger logger)
    {
        _logger = logger;
        _failures = _meter.CreateCounter<long>(
            "behalf.outbox.failures", "{failure}", "Attempts to hand a job to Hangfire that failed.");
        _meter.CreateObservableGauge(
            "behalf.outbox.backlog",
            () => ByContext(backlogs => backlogs.Sum(backlog => backlog.Count)),
            "{job}",
            "Committed jobs that Hangfire does not have yet.");
        _meter.CreateObservableGauge(
            "behalf.outbox.age",
            () => ByContext(backlogs => SecondsSince(backlogs.Min(backlog => backlog.Oldest))),
            "s",
            "How long the oldest of those jobs has waited.");
    }

    public void Measured(object outbox, string context, Backlog backlog) => _backlogs[outbox] = (context, backlog);

    public void HandOverFailed(string context, OutboxRecord job, Exception failure)
    {
        _failures.Add(1, new KeyValuePair<string, object?>(ContextTag, context));
        LogHandOverFailed(job.Id, context, failure);
    }

    [LoggerMessage(
        21,
        LogLevel.Error,
        "The job outbox of {Context} cannot be read or written. Its jobs are kept, and it is tried again",
        EventName = "SweepFailed")]
    public partial void SweepFailed(string context, Exception failure);

    [LoggerMessage(
        22,
        LogLevel.Warning,
        "{Context} cannot be created outside a request. If it has a job outbox, call HandOverJobsAsync on each of "
            + "its databases at start-up, or what a crash left there waits for that database's next job",
        EventName = "ContextNotSwept")]
    public partial void ContextNotSwept(string context, Exception failure);

    public void Dispose() => _meter.Dispose();

    private static double SecondsSince(DateTime? time) => Math.Max(0, (DateTime.UtcNow - time)?.TotalSeconds ?? 0);

    private IEnumerable<Measurement<T>> ByContext<T>(Func<IEnumerable<Backlog>, T> measure)
        where T : struct =>
        _backlogs.Values.GroupBy(outbox => outbox.Context, outbox => outbox.Backlog).Select(backlogs =>
            new Measurement<T>(measure(backlogs), new KeyValuePair<string, object?>(ContextTag, backlogs.Key)));

    [LoggerMessage(
        20,
        LogLevel.Error,
        "Job {Id} in the outbox of {Context} could not be handed to Hangfire. It is kept, and tried again",
        EventName = "HandOverFailed")]
    private partial void LogHandOverFailed(long id, string context, Exception failure);
}
