using System.Globalization;
using Behalf.Actors;
using Behalf.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Net.Http.Headers;

namespace Behalf.AspNetCore.Identity.Passes;

/// <summary>What an endpoint's metadata has for each pass that it holds.</summary>
internal interface IHoldsPass
{
    EndpointPass Pass { get; }
}

/// <summary>A pass that an endpoint holds, and how each request gives its value.</summary>
internal sealed class EndpointPass(object pass, string name, Func<HttpContext, object?> valueIn, bool isInPath)
    : IHoldsPass
{
    private const int LongestValue = 4096;

    EndpointPass IHoldsPass.Pass => this;

    private bool IsInPath => isInPath;

    public static EndpointPass Of(Pass pass)
    {
        ArgumentNullException.ThrowIfNull(pass);
        return new(pass, pass.Name, _ => pass, isInPath: false);
    }

    public static EndpointPass WithValue<T>(Pass<T> pass, PassSource source, string key)
        where T : IParsable<T>
    {
        ArgumentNullException.ThrowIfNull(pass);
        ArgumentException.ThrowIfNullOrWhiteSpace(key);
        object? ValueIn(HttpContext http) =>
            TextIn(http, source, key) is { } text
            && PlainText.Line(text, LongestValue) == text
            && T.TryParse(text, CultureInfo.InvariantCulture, out T? value)
                ? value
                : null;

        return new(pass, pass.Name, ValueIn, isInPath: source == PassSource.Route);
    }

    /// <summary>The path as the trail may show it. Where it holds the value of a pass, that is its template.</summary>
    public static string PathToShow(HttpContext http) =>
        http.GetEndpoint() is RouteEndpoint endpoint && On(endpoint).Any(held => held.Pass.IsInPath)
            ? $"/{endpoint.RoutePattern.RawText?.TrimStart('/')}"
            : http.Request.Path.ToString();

    /// <summary>The request's actor with each pass of its endpoint.</summary>
    public static ActorSnapshot HoldAll(HttpContext http, ActorSnapshot actor)
    {
        IReadOnlyList<IHoldsPass> passes = http.GetEndpoint() is { } endpoint ? On(endpoint) : [];
        return passes.Count == 0 ? actor : passes.Aggregate(actor, (holder, held) => held.Pass.Hold(http, holder));
    }

    private static IReadOnlyList<IHoldsPass> On(Endpoint endpoint) =>
        endpoint.Metadata.GetOrderedMetadata<IHoldsPass>();

    private static string? TextIn(HttpContext http, PassSource source, string key)
    {
        HttpRequest request = http.Request;
        if (source is PassSource.Cookie or PassSource.Header)
        {
            // A cache must not give one holder's page to another.
            http.Response.Headers.Append(HeaderNames.Vary, source == PassSource.Cookie ? HeaderNames.Cookie : key);
        }

        return source switch
        {
            PassSource.Route => Convert.ToString(request.RouteValues[key], CultureInfo.InvariantCulture),
            PassSource.Cookie => request.Cookies[key],
            PassSource.Header => request.Headers[key] is [var only] ? only : null,
            PassSource.Query => request.Query[key] is [var only] ? only : null,
            _ => null,
        };
    }

    /// <summary>
    /// A missing value leaves the pass as it is, since the endpoint may look for it in several places.
    /// </summary>
    private ActorSnapshot Hold(HttpContext http, ActorSnapshot actor) =>
        valueIn(http) is { } value && !HeldPass.IsEmpty(value) ? actor.Holding(pass, name, value) : actor;
}
