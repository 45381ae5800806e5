namespace Dispatch.Tests;

public sealed class SessionTests(SharedSites sites, SeededSite seeded)
{
    [Theory]
    [InlineData("nobody")]
    [InlineData("")]
    [InlineData("a\0b")]
    public async Task Only_a_known_user_signs_in(string user)
    {
        DispatchClient client = await sites.VisitAsync(Provider.Postgres);

        Assert.InRange((int)(await client.SubmitAsync("/session", "/session", ("user", user))).StatusCode, 400, 403);
        await client.GetAsync("/deliveries").ExpectAsync(HttpStatusCode.Unauthorized);
    }

    [Theory]
    [InlineData("/deliveries/1/notes?page=1&q=K%C3%B6ln", "/deliveries/1/notes?page=1&q=K%C3%B6ln")]
    [InlineData("", "/deliveries")]
    [InlineData("https://elsewhere.example/", "/deliveries")]
    [InlineData("//elsewhere.example", "/deliveries")]
    [InlineData("/\\elsewhere.example", "/deliveries")]
    [InlineData("/\t/elsewhere.example", "/deliveries")]
    [InlineData("/köln", "/deliveries")]
    public async Task Signing_in_returns_to_the_page_that_was_asked_for_if_it_is_on_this_site(string asked, string reached)
    {
        using var client = new DispatchClient((await sites.VisitAsync()).BaseAddress!);
        string carried = (await client.DocumentAsync($"/session?returnUrl={Uri.EscapeDataString(asked)}")).ValueOf("returnUrl") ?? "";

        HttpResponseMessage answer = await client.SubmitAsync("/session", "/session", ("user", "driver-north"), ("returnUrl", carried));

        Assert.Equal(reached, answer.Headers.Location?.OriginalString);
    }

    [Fact]
    public async Task Signing_in_needs_the_token()
    {
        DispatchClient client = await sites.VisitAsync();
        using var form = new FormUrlEncodedContent([new("user", "owner-both")]);

        await client.PostAsync("/session", form).ExpectAsync(HttpStatusCode.BadRequest);
    }

    [Fact]
    public async Task Outside_demo_mode_nobody_signs_in_even_with_a_valid_token()
    {
        using var store = new Store(Provider.Sqlite);
        Uri demo = (await store.StartAsync("--RunJobs", "false")).Address;
        Uri real = (await store.StartAsync("--RunJobs", "false", "--Demo", "false")).Address;
        using var client = new DispatchClient(real);

        await client.GetAsync("/session").ExpectAsync(HttpStatusCode.Forbidden);
        await client.SubmitAsync($"{demo}session", "/session", ("user", "owner-both")).ExpectAsync(HttpStatusCode.Forbidden);
        await client.GetAsync("/deliveries").ExpectAsync(HttpStatusCode.Unauthorized);
    }

    [Fact]
    public async Task The_owner_starts_in_the_north_and_switches_to_the_south()
    {
        using DispatchClient owner = await seeded.SignInAsync("owner-both");
        Assert.Equal([1], await owner.IdsAsync("/deliveries?pageSize=1"));

        await owner.SubmitAsync("/deliveries", "/session/profile", ("profile", "south")).ExpectAsync(HttpStatusCode.Redirect);
        await owner.SubmitAsync("/deliveries", "/session/profile", ("profile", "east")).ExpectAsync(HttpStatusCode.Forbidden);

        Assert.Equal([4], await owner.IdsAsync("/deliveries?pageSize=1"));
        Assert.Equal(["south"], (await owner.DocumentAsync("/deliveries")).Texts("[aria-pressed=true]"));
    }

    [Fact]
    public async Task Another_users_profile_is_refused()
    {
        using DispatchClient north = await seeded.SignInAsync("dispatcher-north");

        await north.SubmitAsync("/deliveries", "/session/profile", ("profile", "south")).ExpectAsync(HttpStatusCode.Forbidden);

        Assert.Equal([1], await north.IdsAsync("/deliveries?pageSize=1"));
        Assert.Empty((await north.DocumentAsync("/deliveries")).Texts(".switcher"));
    }
}
