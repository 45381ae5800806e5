using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Text.Json;
using Behalf.AspNetCore.Output.Fields;
using Behalf.AspNetCore.Output.Json;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.SignalR;
using Microsoft.AspNetCore.SignalR.Protocol;
using Microsoft.Extensions.Options;

namespace Behalf.AspNetCore.Output.Serializers;

/// <summary>
/// Keeps rows that have field rules from the SignalR protocols that would write them whole, such as MessagePack.
/// </summary>
internal sealed class HubProtocolGuard(
    IEnumerable<IHubProtocol> registered, FieldVisibility visibility, HiddenJson json)
    : IHubProtocolResolver
{
    // The app may have replaced the options since Behalf changed them, or have built a protocol with others.
    private static readonly FieldInfo? PayloadOptions =
        typeof(JsonHubProtocol).GetField("_payloadSerializerOptions", BindingFlags.NonPublic | BindingFlags.Instance);

    // As in SignalR's own resolver, the last protocol of a name wins.
    public IReadOnlyList<IHubProtocol> AllProtocols { get; } =
    [
        .. registered.Reverse().DistinctBy(protocol => protocol.Name, StringComparer.OrdinalIgnoreCase).Reverse()
            .Select(protocol => Guarded(protocol, visibility, json.ForAnyReader)),
    ];

    public IHubProtocol? GetProtocol(string protocolName, IReadOnlyList<string>? supportedProtocols) =>
        supportedProtocols?.Contains(protocolName, StringComparer.OrdinalIgnoreCase) == false
            ? null
            : AllProtocols.FirstOrDefault(protocol =>
                protocol.Name.Equals(protocolName, StringComparison.OrdinalIgnoreCase));

    private static IHubProtocol Guarded(IHubProtocol protocol, FieldVisibility visibility, HiddenJson json)
    {
        // Blazor's protocol carries rendered markup, and no rows.
        if (visibility.Fields.Length == 0 || protocol.Name == "blazorpack")
        {
            return protocol;
        }

        if (protocol is not JsonHubProtocol || PayloadOptions?.GetValue(protocol) is not JsonSerializerOptions options)
        {
            return new Refusing(protocol, new(visibility));
        }

        return json.Covers(options)
            ? protocol
            : new JsonHubProtocol(
                Options.Create(new JsonHubProtocolOptions { PayloadSerializerOptions = json.Covered(options) }));
    }

    private sealed class Refusing(IHubProtocol inner, HiddenFieldSearch search) : IHubProtocol
    {
        public string Name => inner.Name;

        public int Version => inner.Version;

        public TransferFormat TransferFormat => inner.TransferFormat;

        public bool IsVersionSupported(int version) => inner.IsVersionSupported(version);

        public bool TryParseMessage(
            ref ReadOnlySequence<byte> input, IInvocationBinder binder, [NotNullWhen(true)] out HubMessage? message) =>
            inner.TryParseMessage(ref input, binder, out message);

        public void WriteMessage(HubMessage message, IBufferWriter<byte> output) =>
            inner.WriteMessage(Checked(message), output);

        public ReadOnlyMemory<byte> GetMessageBytes(HubMessage message) => inner.GetMessageBytes(Checked(message));

        private HubMessage Checked(HubMessage message)
        {
            object? payload = message switch
            {
                HubMethodInvocationMessage call => call.Arguments,
                CompletionMessage completion => completion.Result,
                StreamItemMessage streamed => streamed.Item,
                _ => null,
            };
            if (search.ForAnyReaderIn(payload) is { } type)
            {
                throw new InvalidOperationException(
                    $"{inner.GetType().Name} would write {type.Name} without applying ReadableIf rules. "
                    + "Use SignalR's own JSON protocol, or send a type that has no field rules.");
            }

            return message;
        }
    }
}
