using Microsoft.AspNetCore.Authentication.Cookies;

namespace Dispatch;

public static class SessionCookie
{
    public static bool WantsHtml(this HttpRequest request) => request.GetTypedHeaders().Accept.Any(type => type.MediaType == "text/html");

    public static void Configure(CookieAuthenticationOptions cookie) => cookie.Events.OnRedirectToLogin = context =>
    {
        if (context.Request.WantsHtml())
        {
            context.Response.Redirect("/session");
        }
        else
        {
            context.Response.StatusCode = StatusCodes.Status401Unauthorized;
        }

        return Task.CompletedTask;
    };
}
