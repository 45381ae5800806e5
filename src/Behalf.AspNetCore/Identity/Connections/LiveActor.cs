using Behalf.Actors;
using Behalf.Diagnostics;
using Behalf.Resolving;
using Behalf.Text;
using Microsoft.Extensions.Logging;

namespace Behalf.AspNetCore.Identity.Connections;

/// <summary>
/// Keeps the rights of a long-lived scope fresh, and ends it with the DI scope of its request, hub call or circuit.
/// </summary>
internal sealed partial class LiveActor(
    ActorLoader loader, ActorTelemetry telemetry, RefreshInterval interval, TimeProvider clock) : IDisposable
{
    private readonly Lock _gate = new();
    private ActorScope? _scope;
    private PeriodicTimer? _timer;
    private bool _disposed;

    /// <summary>
    /// Makes the scope act as <paramref name="actor"/> from now on, in place of whatever was kept before.
    /// </summary>
    public void Keep(ActorScope scope, ActorSnapshot actor)
    {
        lock (_gate)
        {
            _timer?.Dispose();
            _timer = null;
            _scope = scope;
            scope.Replace(_disposed ? ActorSnapshot.Nobody : actor);
            if (!_disposed && actor.Actor is { } user)
            {
                _timer = new(interval.Value, clock);
                _ = RefreshAsync(_timer, scope, actor, user.Key);
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            _timer?.Dispose();
            _scope?.Revoke();
        }
    }

    private async Task RefreshAsync(PeriodicTimer timer, ActorScope scope, ActorSnapshot first, ActorKey key)
    {
        while (await timer.WaitForNextTickAsync().ConfigureAwait(false))
        {
            ActorSnapshot fresh = await ResolveAsync(first, key);
            lock (_gate)
            {
                if (_timer == timer)
                {
                    scope.Replace(fresh);
                }
            }
        }
    }

    private async Task<ActorSnapshot> ResolveAsync(ActorSnapshot first, ActorKey key)
    {
        try
        {
            using var patience = new CancellationTokenSource(interval.Value, clock);
            IActor? actor = await loader.ReloadAsync(key, KeyOrigin.ThisApp, patience.Token)
                .AsTask()
                .WaitAsync(patience.Token);
            return actor is null ? first.AsAnonymous() : first.Refreshed(actor);
        }
        catch (Exception error)
        {
            // Rights that cannot be confirmed are not kept. The next refresh tries again.
            LogFailure(telemetry.Logger, PlainText.Line(key.User), error);
            return ActorSnapshot.Nobody.With(first.Steps, telemetry.Logger);
        }
    }

    [LoggerMessage(
        3,
        LogLevel.Error,
        "Could not refresh {Actor}, whose connection runs as nobody until the next refresh",
        EventName = "RefreshFailed")]
    private static partial void LogFailure(ILogger logger, string actor, Exception error);
}
