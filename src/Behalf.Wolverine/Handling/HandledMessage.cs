using Behalf.Messages;
using Wolverine;

namespace Behalf.Wolverine.Handling;

/// <summary>The message whose sender the calling code runs as.</summary>
internal static class HandledMessage
{
    private static readonly AsyncLocal<Envelope?> Ambient = new();

    /// <summary>A local <c>InvokeAsync</c> is a plain call. Its envelope was never sent anywhere.</summary>
    public static bool WasDelivered(Envelope envelope) => envelope.Destination is not null;

    public static bool Is(Envelope envelope) => ReferenceEquals(Ambient.Value, envelope);

    public static string? StampOf(Envelope envelope) =>
        envelope.TryGetHeader(MessageActors.HeaderName, out string? stamp) ? stamp : null;

    public static async Task RunAsync(
        Envelope envelope, IMessageActors actors, Func<Task> handler, CancellationToken cancellationToken)
    {
        Ambient.Value = envelope;
        string step = $"message {envelope.Message?.GetType().Name}";
        await actors.RunAsync(StampOf(envelope), step, _ => handler(), cancellationToken).ConfigureAwait(false);
    }
}
