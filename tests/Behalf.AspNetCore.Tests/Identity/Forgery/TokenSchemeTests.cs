using System.Net;
using System.Security.Claims;
using Behalf.TestApps.Office;

namespace Behalf.AspNetCore.Tests;

public sealed class TokenSchemeTests
{
    [Theory]
    [InlineData("Token x", HttpStatusCode.OK)]
    [InlineData("ApiKey x", HttpStatusCode.OK)]
    [InlineData("Bearer x", HttpStatusCode.OK)]
    [InlineData("basic eDp5", HttpStatusCode.Forbidden)]
    [InlineData("Negotiate x", HttpStatusCode.Forbidden)]
    [InlineData("NTLM x", HttpStatusCode.Forbidden)]
    [InlineData("Digest username=x", HttpStatusCode.Forbidden)]
    public async Task A_cross_site_write_without_a_cookie_passes_unless_a_browser_adds_that_scheme_itself(string credential, HttpStatusCode status)
    {
        await using Site site = await Site.StartAsync(
            map: app => app.MapPost("/write", () => Acting.Who).RequireActor(),
            pipeline: app => app.UseAuthentication().Use(SignInByHeader).UseBehalf().UseAuthorization());
        using HttpClient client = site.Visitor();
        client.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", credential);
        client.DefaultRequestHeaders.Add("Sec-Fetch-Site", "cross-site");

        using HttpResponseMessage response = await client.PostAsync("/write", null);

        Assert.Equal(status, response.StatusCode);
    }

    private static Task SignInByHeader(HttpContext http, RequestDelegate next)
    {
        http.User = new(new ClaimsIdentity([new(ClaimTypes.NameIdentifier, "clerk-a")], "header"));
        return next(http);
    }
}
