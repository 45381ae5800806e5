using System.Net;
using System.Security.Claims;

namespace Behalf.Tests;

public sealed class RequestTests
{
    [Theory]
    [InlineData(null, HttpStatusCode.Unauthorized)]
    [InlineData("deleted-user", HttpStatusCode.Unauthorized)]
    [InlineData("clerk-b", HttpStatusCode.NotFound)]
    [InlineData("clerk-a", HttpStatusCode.Forbidden)]
    public async Task A_refusal_becomes_the_status_that_reveals_least(string? login, HttpStatusCode expected)
    {
        WebApplicationBuilder builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Services.AddBehalf<Member>().AddResolver<MemberResolver>().AddPolicy<OrderPolicy>().MapClaims(user => new(user.FindFirstValue("login")!));
        await using WebApplication app = builder.Build();
        app.Use((context, next) =>
        {
            context.User = login is null ? new() : new(new ClaimsIdentity([new("login", login)], "test"));
            return next(context);
        });
        app.UseBehalf();
        app.MapGet("/", (IPolicies policies) => policies.Authorize(Access.Update, new Order { OwnerId = 1, Stage = Stage.Closed }));
        await app.StartAsync();

        using var client = new HttpClient(new HttpClientHandler { UseProxy = false });
        using HttpResponseMessage response = await client.GetAsync(app.Urls.Single());
        string body = await response.Content.ReadAsStringAsync();

        Assert.Equal(expected, response.StatusCode);
        Assert.Equal(expected == HttpStatusCode.Forbidden, body.Contains("Closed is final.", StringComparison.Ordinal));
        Assert.DoesNotContain(".cs", body, StringComparison.Ordinal);
    }
}
