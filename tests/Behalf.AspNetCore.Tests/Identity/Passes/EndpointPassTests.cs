using Behalf.TestApps.Office;

namespace Behalf.AspNetCore.Tests;

public sealed class EndpointPassTests : IAsyncLifetime
{
    public static readonly Pass<string> Link = new("share link");
    public static readonly Pass<Guid> Guest = new("guest");
    public static readonly Pass Preview = new("preview");

    private const string Id = "0f8fad5b-d9cb-469f-a165-70867728950e";

    private Site _site = null!;
    private HttpClient _visitor = null!;

    public async ValueTask InitializeAsync()
    {
        _site = await Site.StartAsync(map: app =>
        {
            app.MapGet("/shared/{code}", () => $"{Link.Value} {Acting.WhoAndTrail}").AllowAnonymous().WithPass(Link, PassSource.Route, "code");
            app.MapGet("/closed", () => "open").RequireActor().WithPass(Preview);
            app.MapGet("/late", () => Late()).AllowAnonymous().WithPass(Link, PassSource.Query, "code");
            app.MapGet("/marked", [WithPass(typeof(EndpointPassTests), nameof(Preview))][WithPass(typeof(EndpointPassTests), nameof(Guest), PassSource.Header, "X-Guest")] () =>
                $"{Preview.IsHeld} {Guest.Value}").AllowAnonymous();
            app.MapGroup("/basket").AllowAnonymous()
                .WithPass(Guest, PassSource.Cookie, "guest")
                .WithPass(Guest, PassSource.Header, "X-Guest")
                .MapGet("/", () => Guest.IsHeld ? $"{Guest.Value}" : "none");
        });
        _visitor = _site.Visitor();
    }

    public async ValueTask DisposeAsync()
    {
        _visitor.Dispose();
        await _site.DisposeAsync();
    }

    [Fact]
    public async Task A_value_in_the_route_is_held_and_kept_out_of_the_trail() =>
        Assert.Equal("200 s3cret anonymous: GET /shared/{code} > pass share link", await _visitor.AskAsync("/shared/s3cret"));

    [Fact]
    public async Task A_pass_opens_no_endpoint() => Assert.Equal("401", await _visitor.AskAsync("/closed"));

    [Theory]
    [InlineData("?code=abc", """["abc"]""")]
    [InlineData("?code=a&code=b", "[null]")]
    [InlineData("?code=%20", "[null]")]
    [InlineData("?code=a%00", "[null]")]
    [InlineData("", "[null]")]
    public async Task It_is_held_while_the_response_is_written_if_there_is_one_plain_value(string query, string expected) =>
        Assert.Equal(expected, await _visitor.GetStringAsync($"/late{query}"));

    [Theory]
    [InlineData("Cookie", $"guest={Id}", Id)]
    [InlineData("X-Guest", Id, Id)]
    [InlineData("X-Guest", "not an id", "none")]
    [InlineData("X-Guest", "00000000-0000-0000-0000-000000000000", "none")]
    public async Task A_cookie_or_a_header_gives_the_value(string header, string value, string expected) =>
        Assert.Equal($"200 {expected}", await _visitor.AskAsync("/basket/", (header, value)));

    [Fact]
    public async Task Caches_are_told_that_the_page_depends_on_the_value()
    {
        using HttpResponseMessage response = await _visitor.GetAsync("/basket/");
        Assert.Equal(["Cookie", "X-Guest"], response.Headers.Vary);
    }

    [Fact]
    public async Task An_attribute_does_the_same_and_refuses_a_member_that_is_no_such_pass()
    {
        Assert.Equal($"200 True {Id}", await _visitor.AskAsync("/marked", ("X-Guest", Id)));
        Assert.Throws<ArgumentException>(() => new WithPassAttribute(typeof(EndpointPassTests), nameof(Link)));
        Assert.Throws<ArgumentException>(() => new WithPassAttribute(typeof(EndpointPassTests), nameof(Preview), PassSource.Route, "code"));
    }

    private static async IAsyncEnumerable<string?> Late()
    {
        await Task.Yield();
        yield return Link.Value;
    }
}
