using Microsoft.AspNetCore.Authentication.Cookies;

namespace Dispatch;

public static class SessionCookie
{
    /// <summary>Sends a browser to the sign-in page, and gives a program a plain status.</summary>
    public static void Configure(CookieAuthenticationOptions cookie)
    {
        cookie.Events.OnRedirectToLogin = context => context.Request.WantsHtml()
            ? Results.Redirect("/session").ExecuteAsync(context.HttpContext)
            : Results.Unauthorized().ExecuteAsync(context.HttpContext);
        cookie.Events.OnRedirectToAccessDenied = context => Results.StatusCode(StatusCodes.Status403Forbidden).ExecuteAsync(context.HttpContext);
    }
}
