using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Dispatch.Soak;

/// <summary>A request, and the status that it must get.</summary>
public sealed record Call(Employee By, HttpMethod Method, string Path, HttpStatusCode Expected)
{
    public const string Json = "application/json";

    public string Accept { get; init; } = Json;

    public Write? Write { get; init; }

    /// <summary>The member of the body that carries the write's text.</summary>
    public string Field { get; init; } = "destination";

    /// <summary>What a GET returned, to be sent back whole with the write's text in it.</summary>
    public string Posted { get; init; } = "{}";

    /// <summary>The deliveries to which the page must have no link.</summary>
    public IReadOnlyList<Order> Hidden { get; init; } = [];

    /// <summary>Whether the client hangs up while it waits.</summary>
    public bool IsAbandoned { get; init; }

    public HttpRequestMessage ToRequest() => new(Method, Path)
    {
        Headers = { { "Accept", Accept } },
        Content = Write is null ? null : JsonContent.Create(Body(Write)),
    };

    public override string ToString() => $"{Method} {Path} by {By}";

    private JsonNode Body(Write write)
    {
        JsonNode body = JsonNode.Parse(Posted)!;
        body[Field] = write.Text;
        return body;
    }
}
