using Behalf.Diagnostics;
using Behalf.Resolving;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.Messages;

internal sealed class MessageActors(ActorLoader loader, ActorTelemetry telemetry) : IMessageActors
{
    /// <summary>The header, or the entry in a job's data, in which the adapters keep the stamp.</summary>
    public const string HeaderName = "Behalf";

    /// <summary>The host's own, if it has registered any. An adapter needs no <c>AddMessages</c>.</summary>
    public static IMessageActors Of(IServiceProvider services) =>
        services.GetService<IMessageActors>() ?? new MessageActors(
            services.GetService<ActorLoader>()
                ?? throw new InvalidOperationException(
                    "Behalf is not registered. Call services.AddBehalf<TActor>() first."),
            services.GetRequiredService<ActorTelemetry>());

    public string? CreateHeader() => ActorStamp.Of(Current.Capture())?.ToJson();

    public async Task RunAsync(
        string? header,
        string step,
        Func<CancellationToken, Task> handler,
        CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(step);
        ArgumentNullException.ThrowIfNull(handler);
        ActorStamp? stamp = header is null ? null : ActorStamp.Parse(header);
        ActorSnapshot actor = await loader.RestoreAsync(stamp, KeyOrigin.Elsewhere, cancellationToken)
            .ConfigureAwait(true)
            ?? throw UnresolvedActorException.Gone(stamp!.Key!);
        using UnitOfWork work = telemetry.BeginBackgroundWork(actor, step);
        await handler(cancellationToken).ConfigureAwait(false);
    }
}
