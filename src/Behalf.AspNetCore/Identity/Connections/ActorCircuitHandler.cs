using Behalf.Actors;
using Behalf.Diagnostics;
using Behalf.Resolving;
using Microsoft.AspNetCore.Components.Server.Circuits;

namespace Behalf.AspNetCore.Identity.Connections;

/// <summary>
/// Gives a circuit one scope for its whole life, because Blazor does not wait for a component's async work when it
/// dispatches an event.
/// </summary>
internal sealed class ActorCircuitHandler(LiveActor live, ActorLoader loader, ActorTelemetry telemetry)
    : CircuitHandler, IDisposable
{
    private readonly ActorScope _scope = new();
    private Task? _resolved;
    private (string? State, ActorKey? Key) _user;

    /// <summary>Whom the connection that is calling into the circuit was opened as.</summary>
    public static AsyncLocal<ActorStamp?> Caller { get; } = new();

    public override int Order => int.MinValue;

    public override Task OnCircuitOpenedAsync(Circuit circuit, CancellationToken cancellationToken)
    {
        if (SynchronizationContext.Current is { } dispatcher)
        {
            _scope.Own(dispatcher);
        }

        return _resolved ??= ResolveAsync(Caller.Value);
    }

    // A browser that reconnects after signing out, or as someone else, takes the circuit along, as it does Blazor's
    // authentication state. The same user keeps the profile that the page shows, whatever another tab has switched to.
    public override Task OnConnectionUpAsync(Circuit circuit, CancellationToken cancellationToken) =>
        UserOf(Caller.Value) == _user ? Task.CompletedTask : _resolved = ResolveAsync(Caller.Value);

    public override Func<CircuitInboundActivityContext, Task> CreateInboundActivityHandler(
        Func<CircuitInboundActivityContext, Task> next) => async context =>
    {
        await (_resolved ??= ResolveAsync(Caller.Value));
        _scope.Join();
        using IDisposable? logScope = telemetry.Describe(_scope.Held);
        await next(context);
    };

    public void Dispose() => _scope.Revoke();

    private static (string?, ActorKey?) UserOf(ActorStamp? caller) =>
        (caller?.State, caller?.Key is { } key ? key with { Profile = null } : null);

    private async Task ResolveAsync(ActorStamp? caller)
    {
        _user = UserOf(caller);
        live.Keep(_scope, ActorSnapshot.Nobody);
        ActorSnapshot actor = await loader.RestoreAsync(caller, KeyOrigin.ThisApp, CancellationToken.None)
            ?? ActorSnapshot.Nobody.AsAnonymous();

        // A later reconnection may have overtaken this one.
        if (_user == UserOf(caller))
        {
            live.Keep(_scope, actor.With(actor.Steps.Add("circuit"), telemetry.Logger));
        }
    }
}
