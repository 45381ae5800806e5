using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Identity.Forgery;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.Mvc.Filters;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Behalf.AspNetCore.Controllers.Preconditions;

/// <summary>
/// Asks for the antiforgery token with each form that a cookie user sends to a controller, and with every form sent to
/// a resource.
/// </summary>
internal sealed class FormTokenFilter(PlanCatalog plans, IOptions<AntiforgeryOptions> options)
    : IAsyncAuthorizationFilter
{
    public async Task OnAuthorizationAsync(AuthorizationFilterContext context)
    {
        HttpContext http = context.HttpContext;
        if (!Forgeable.NeedsCheck(http)
            || !http.Request.HasFormContentType
            || context.ActionDescriptor is not ControllerActionDescriptor action)
        {
            return;
        }

        bool isResource = plans.For(action.ControllerTypeInfo).Find<ResourceOutline>() is not null;
        if (!isResource && !(http.User.IsSignedIn() && http.Request.Headers.Cookie.Count > 0))
        {
            return;
        }

        if (http.RequestServices.GetService<IAntiforgery>() is not { } antiforgery)
        {
            // An app without views has no way to issue a token.
            context.Result = isResource
                ? Problems.Of(http, StatusCodes.Status415UnsupportedMediaType, "Send the body as application/json.")
                : null;
            return;
        }

        try
        {
            if (await CauseOfRefusalAsync(antiforgery, http, isResource) is { } cause)
            {
                context.Result = Problems.Of(http, StatusCodes.Status400BadRequest, cause);
            }
        }
        catch (BadHttpRequestException unreadable)
        {
            context.Result = await Problems.OfUnreadableAsync(http, unreadable);
        }
    }

    // The form is read first, because the token's check reports every failure to read it as a bad token.
    private async Task<string?> CauseOfRefusalAsync(IAntiforgery antiforgery, HttpContext http, bool isResource)
    {
        HttpRequest request = http.Request;
        bool isInHeader = options.Value.HeaderName is { } header && request.Headers.ContainsKey(header);
        BodyLimit.Check(http, request.ContentLength);
        IFormCollection? form = isInHeader
            ? null
            : isResource ? await RequestBody.FormAsync(request) : await RequestBody.PlainFormAsync(request);
        if (await antiforgery.IsRequestValidAsync(http))
        {
            return null;
        }

        if (form is not null && !form.ContainsKey(options.Value.FormFieldName))
        {
            return "The form has no antiforgery token. Send it from this site's own page.";
        }

        return request.Cookies.ContainsKey(options.Value.Cookie.Name!)
            ? "The form's antiforgery token is out of date, as it is after signing in or out. Load the form again."
            : "The browser sent no antiforgery cookie. Allow cookies for this site, and load the form again.";
    }
}
