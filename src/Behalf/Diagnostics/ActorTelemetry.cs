using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;

namespace Behalf;

/// <summary>One host's logs, activity tags and counters.</summary>
internal sealed partial class ActorTelemetry
{
    private static readonly ActivitySource Activities = new("Behalf");
    private static readonly Meter Meter = new("Behalf");
    private static readonly Counter<long> Refusals = Meter.CreateCounter<long>("behalf.refusals", "{refusal}", "Accesses refused.");
    private static readonly Counter<long> SystemScopes = Meter.CreateCounter<long>("behalf.system_scopes", "{scope}", "Uses of AsSystem.");

    // Current is static, so a use outside any unit of work has no host of its own and goes to the newest one.
    private static readonly WeakReference<ActorTelemetry?> Newest = new(null);

    public ActorTelemetry(ILogger logger)
    {
        Logger = logger;
        Newest.SetTarget(this);
    }

    public ILogger Logger { get; }

    public static void SystemEntered(ActorSnapshot outer, string reason)
    {
        SystemScopes.Add(1);
        ActorTelemetry? telemetry = outer.Telemetry ?? (Newest.TryGetTarget(out ActorTelemetry? newest) ? newest : null);
        if (telemetry?.Logger.IsEnabled(LogLevel.Information) == true)
        {
            string why = PlainText.Line(reason);
            string who = PlainText.Line(outer.ToString());
            LogSystem(telemetry.Logger, why, who);
        }
    }

    /// <summary>Begins a unit of work (a request, a job, a message): the actor's scope, a trail step, a log scope and activity tags.</summary>
    /// <remarks>Call it from the method that does the work: a scope opened inside an awaited method is lost when that method returns.</remarks>
    public UnitOfWork BeginWork(ActorSnapshot actor, Trail trail) => Begin(actor.With(trail, this), activity: null);

    /// <summary>Begins a job or a message, for which no framework has started an activity.</summary>
    public UnitOfWork BeginBackgroundWork(ActorSnapshot actor, string step)
    {
        Trail trail = actor.Steps.Add(step);
        return Begin(actor.With(trail, this), Activities.StartActivity(trail.Items[^1], ActivityKind.Consumer));
    }

    /// <summary>Tags the current activity with the actor, and opens a log scope that names it.</summary>
    public IDisposable? Describe(ActorSnapshot actor)
    {
        var tags = new ActorTags(actor);
        if (Activity.Current is { IsAllDataRequested: true } activity)
        {
            tags.WriteTo(activity);
        }

        return Logger.BeginScope(tags);
    }

    /// <summary>Logs and counts a refusal, and returns it for the caller to throw.</summary>
    public AccessDeniedException Refused(AccessDeniedException refusal)
    {
        Refused(refusal.RowType.Name, refusal.Access.Name, refusal.Message);
        return refusal;
    }

    /// <summary>Logs and counts a refusal. <paramref name="subject"/> and <paramref name="access"/> become metric tags, so they never hold a user's text.</summary>
    public void Refused(string subject, string access, string detail)
    {
        Refusals.Add(1, new("behalf.subject", subject), new("behalf.access", access));
        LogRefusal(Logger, PlainText.Line(Current.Capture().ToString()), PlainText.Line(detail, 1000));
    }

    private UnitOfWork Begin(ActorSnapshot actor, Activity? activity)
    {
        if (actor.SystemReason is { } reason)
        {
            SystemEntered(ActorSnapshot.Nobody.With(actor.Steps, this), reason);
        }

        return new(ActorScope.Open(actor), Describe(actor), activity);
    }

    [LoggerMessage(1, LogLevel.Information, "Running as system for \"{Reason}\", begun by {Actor}", EventName = "SystemScope")]
    private static partial void LogSystem(ILogger logger, string reason, string actor);

    [LoggerMessage(2, LogLevel.Warning, "Refused {Actor}: {Detail}", EventName = "Refusal")]
    private static partial void LogRefusal(ILogger logger, string actor, string detail);
}
