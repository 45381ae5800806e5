using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Http.Extensions;

namespace Dispatch;

public static class SessionCookie
{
    /// <summary>Sends a browser to the sign-in page and back, and gives a program a plain status.</summary>
    public static void Configure(CookieAuthenticationOptions cookie)
    {
        cookie.Events.OnRedirectToLogin = context => context.Request.WantsHtml()
            ? Results.Redirect(SignInPageFor(context.Request)).ExecuteAsync(context.HttpContext)
            : Results.Unauthorized().ExecuteAsync(context.HttpContext);
        cookie.Events.OnRedirectToAccessDenied = context => Results.StatusCode(StatusCodes.Status403Forbidden).ExecuteAsync(context.HttpContext);
    }

    // A form's address is no page to come back to.
    private static string SignInPageFor(HttpRequest request) =>
        HttpMethods.IsGet(request.Method) ? $"/session{QueryString.Create("returnUrl", request.GetEncodedPathAndQuery())}" : "/session";
}
