using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;

namespace Behalf.AspNetCore.Refusals;

/// <summary>
/// In Development, explains a write that was answered with its form and not with a 403 page. The explanation follows
/// the view, so that it needs nothing of the app's markup.
/// </summary>
internal sealed class RefusedForm : IAsyncResultFilter
{
    private static readonly object Key = new();

    public static void Note(HttpContext http, Func<Refusal> refusal)
    {
        if (DevelopmentPage.IsOn(http.RequestServices))
        {
            http.Items[Key] = refusal();
        }
    }

    public static Refusal? Of(HttpContext http) => http.Items[Key] as Refusal;

    public Task OnResultExecutionAsync(ResultExecutingContext context, ResultExecutionDelegate next) =>
        context.Result is ViewResult or PartialViewResult && Of(context.HttpContext) is { } refusal
            ? ExplainAsync(context.HttpContext, refusal, next)
            : next();

    private static async Task ExplainAsync(HttpContext http, Refusal refusal, ResultExecutionDelegate next)
    {
        if ((await next()).Exception is null && http.Response.ContentLength is null)
        {
            await RefusalPage.Of(http, refusal, "Why was this form refused?").AppendAsync(http.Response);
        }
    }
}
