using Behalf.Actors;
using Behalf.AspNetCore.Identity.Passes;
using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Identity.Requests;

/// <summary>
/// What one request resolved to. It lives in the request's items, which SignalR copies for a long-polling connection.
/// </summary>
internal sealed class RequestActor(string step)
{
    /// <summary>
    /// Anonymous until resolved, so that the error page for a resolver that throws does not call it again.
    /// </summary>
    public ActorSnapshot Actor { get; set; } = ActorSnapshot.Nobody.AsAnonymous();

    public Trail Trail => Actor.Steps.Add(step);

    /// <summary>
    /// The user to act as, before any choice of profile. A service token has none, because it cannot switch.
    /// </summary>
    public ActorKey? User { get; set; }

    /// <summary>Who is signed in. It differs from <see cref="User"/> while they impersonate another.</summary>
    public ActorKey? RealUser { get; set; }

    /// <summary>The scope that the request runs in.</summary>
    public ActorScope? Scope { get; set; }

    public static RequestActor? Of(HttpContext? context) => context?.Items[typeof(RequestActor)] as RequestActor;

    public static RequestActor Begin(HttpContext context)
    {
        var request = new RequestActor(
            $"{context.Request.Method} {context.Request.PathBase}{EndpointPass.PathToShow(context)}");
        context.Items[typeof(RequestActor)] = request;
        return request;
    }
}
