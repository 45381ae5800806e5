using Behalf.Diagnostics;
using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Net.Http.Headers;

namespace Behalf.AspNetCore.Refusals;

/// <summary>
/// Answers a refusal. Outside Development the client learns the rule's Because text and nothing else.
/// </summary>
internal static class RefusalResponse
{
    /// <summary>
    /// Earlier middleware may have set security headers, so only what describes the abandoned response goes.
    /// </summary>
    private static readonly string[] Abandoned =
        [
            HeaderNames.ContentLength,
            HeaderNames.ContentType,
            HeaderNames.ContentDisposition,
            HeaderNames.Location,
            HeaderNames.ETag,
            HeaderNames.LastModified,
        ];

    public static Task WriteAsync(HttpContext context, AccessDeniedException denied) =>
        WriteAsync(context, Refusal.Of(denied));

    public static async Task WriteAsync(HttpContext context, Refusal refusal)
    {
        if (!refusal.IsQuiet)
        {
            context.RequestServices
                .GetRequiredService<ActorTelemetry>()
                .Refused("endpoint", "request", refusal.Summary);
        }

        Array.ForEach(Abandoned, header => context.Response.Headers.Remove(header));
        context.Response.Headers.CacheControl = "no-cache, no-store";
        if (refusal.IsAnonymous && await SignInChallenge.TryAsync(context))
        {
            return;
        }

        context.Response.StatusCode = refusal.IsHidden ? StatusCodes.Status404NotFound : StatusCodes.Status403Forbidden;
        if (!refusal.IsHidden)
        {
            context.Features.Set<IRefusalFeature>(refusal);
            await (WantsHtml(context.Request) ? WritePageAsync(context, refusal) : WriteProblemAsync(context, refusal));
        }
    }

    private static bool WantsHtml(HttpRequest request) =>
        request.GetTypedHeaders().Accept.MaxBy(type => type.Quality
            ?? 1)?.MediaType.Equals("text/html", StringComparison.OrdinalIgnoreCase) == true;

    private static Task WritePageAsync(HttpContext context, Refusal refusal)
    {
        if (DevelopmentPage.IsOn(context.RequestServices))
        {
            return RefusalPage.Of(context, refusal, "Why was I refused?").WriteAsync(context.Response);
        }

        // An empty body lets the app's own status code page answer.
        if (context.Features.Get<IStatusCodePagesFeature>()?.Enabled == true)
        {
            return Task.CompletedTask;
        }

        return PlainPage.WriteAsync(context.Response, "Forbidden", refusal.Reason);
    }

    private static Task WriteProblemAsync(HttpContext context, Refusal refusal)
    {
        Dictionary<string, object?>? extensions = DevelopmentPage.IsOn(context.RequestServices)
            ? new() { ["explanation"] = refusal.Explanation }
            : null;
        return Results.Problem(refusal.Reason, statusCode: StatusCodes.Status403Forbidden, extensions: extensions)
            .ExecuteAsync(context);
    }
}
