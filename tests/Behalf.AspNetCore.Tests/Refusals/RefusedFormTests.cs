using Behalf.TestApps.Depot;
using Behalf.TestSupport;
using Microsoft.Playwright;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.Tests;

public sealed class RefusedFormTests(DepotApps apps) : DepotTest(apps)
{
    [Fact]
    public async Task In_Development_a_refused_form_is_explained_with_the_rule_as_written_and_the_actors_values()
    {
        await using DepotApp app = await DepotApp.StartAsync(postgres: false, environment: "Development");
        using Client dispatcher = await Client.SignInAsync(app, "Dispatcher-7");
        using Client driver = await Client.SignInAsync(app, "Driver-7");
        string path = (await dispatcher.PostAsync("/deliveries", """{ "destination": "Hull" }""")).Is(Created).Location!;

        Answer byRule = (await driver.SubmitAsync(path, "Destination=Nowhere")).Is(Forbidden);
        Answer byField = (await driver.SubmitAsync(path, "Fragile=true")).Is(UnprocessableEntity);
        Answer unlisted = (await driver.SubmitAsync(path, "Cost=1")).Is(UnprocessableEntity);

        Assert.Equal("Nowhere", byRule.Input("Destination"));
        Assert.Contains("Deny(update) d.Destination == \"Nowhere\" because \"Nothing goes nowhere.\"", byRule.Texts("aside td"));
        Assert.Contains("WritableIf(Fragile) me.Role == Role.Dispatcher", byField.Texts("aside td"));
        Assert.Equal(["me.FirmId", "7", "me.Role", "Role.Driver"], byField.Texts("aside dt, aside dd")[2..]);
        Assert.Contains("closes these to this actor: Address.Street, Cost, Tip", unlisted.Texts("aside p")[0], StringComparison.Ordinal);
        Assert.Contains("me.Role is Role.Driver", (string?)(await driver.PatchAsync(path, """{ "fragile": true }""")).Json["explanation"], StringComparison.Ordinal);
        Assert.Empty((await driver.SubmitAsync(path, "Destination=")).Is(UnprocessableEntity).Texts("aside"));
    }

    [Theory]
    [InlineData("?ticket=7", "spam", Forbidden)]
    [InlineData("?ticket=7", "", Unauthorized)]
    [InlineData("?ticket=", "spam", Unauthorized)]
    [InlineData("", "spam", Unauthorized)]
    public async Task A_visitor_who_holds_a_pass_is_told_a_reason_and_not_asked_to_sign_in(string query, string text, System.Net.HttpStatusCode status)
    {
        Answer answer = await (await ClientAsync(null)).PostAsync($"/complaints{query}", $$"""{ "text": "{{text}}" }""");

        Assert.Equal(status == Forbidden, answer.Is(status).Text.Contains("No spam.", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Elsewhere_it_is_not()
    {
        string path = $"/deliveries/{AddOne()}";

        Assert.DoesNotContain("WritableIf", (await Driver.SubmitAsync(path, "Fragile=true")).Is(UnprocessableEntity).Text, StringComparison.Ordinal);
        Assert.Null((await Driver.PatchAsync(path, """{ "fragile": true }""")).Json["explanation"]);
    }

    [Fact]
    public async Task The_development_pages_fit_a_phone()
    {
        Assert.SkipUnless(Chromium.IsInstalled, Chromium.SkipReason);
        await using DepotApp app = await DepotApp.StartAsync(postgres: false, environment: "Development");
        await using Chromium chromium = await Chromium.LaunchAsync();
        IPage page = await chromium.NewPageAsync(app.Address);
        await page.SetViewportSizeAsync(360, 740);
        await page.APIRequest.GetAsync("/sign-in/Driver-7");

        foreach ((string name, string path) in new[] { ("overview", "/_behalf"), ("refusal", "/deliveries/new") })
        {
            await page.GotoAsync(path);
            await Chromium.KeepScreenshotAsync(page, $"development-{name}");

            Assert.Contains("me.Role == Role.Dispatcher", await page.InnerTextAsync("main"), StringComparison.Ordinal);
            Assert.Equal(360, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        }
    }
}
