namespace Dispatch;

public static class SecurityHeaders
{
    public static void UseSecurityHeaders(this IApplicationBuilder app) => app.Use((http, next) =>
    {
        // Hangfire's dashboard has inline styles and an inline icon.
        http.Response.Headers.ContentSecurityPolicy = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";
        http.Response.Headers.XContentTypeOptions = "nosniff";

        // The address of a tracking page is its secret.
        http.Response.Headers["Referrer-Policy"] = "same-origin";
        return next(http);
    });
}
