using AngleSharp.Dom;

namespace Dispatch.Tests;

public sealed class ConcurrentEditTests(SharedSites sites)
{
    [Theory]
    [InlineData(Provider.Sqlite)]
    [InlineData(Provider.Postgres)]
    public async Task Patches_that_race_each_other_and_the_jobs_all_succeed_and_the_last_one_is_planned(Provider provider)
    {
        string[] users = ["dispatcher-north", "driver-north", "owner-both"];
        DispatchClient[] clients = await Task.WhenAll(users.Select(user => sites.SignInAsync(user, provider)));
        string path = await clients[0].CreatePlannedAsync();

        await Task.WhenAll(clients.Zip(users, async (client, user) =>
        {
            for (int number = 0; number < 8; number++)
            {
                await client.RedirectAsync(path, $"{number} Race Road, {user}");
            }
        }));

        JsonNode delivery = await clients[0].PlannedAsync(path);
        string winner = ((string)delivery["destination"]!).Split(", ")[1];
        Assert.Equal($"Depot → {winner} → 7 Race Road", (string?)delivery["route"]);
        Assert.All((await clients[0].UpdatesAsync(path))[^4..], update => Assert.StartsWith(winner, update));
    }

    [Fact]
    public async Task A_stale_If_Match_is_refused()
    {
        DispatchClient client = await sites.SignInAsync("dispatcher-north");
        string path = await client.CreatePlannedAsync();
        client.DefaultRequestHeaders.IfMatch.Add((await client.GetAsync(path)).Headers.ETag!);

        await client.RedirectAsync(path, "First");
        await client.PatchAsJsonAsync(path, new { destination = "Second" }).ExpectAsync(HttpStatusCode.PreconditionFailed);
        Assert.Equal("First", (string?)(await client.PlannedAsync(path))["destination"]);
    }

    [Fact]
    public async Task A_stale_form_keeps_what_was_typed()
    {
        DispatchClient client = await sites.SignInAsync("dispatcher-north");
        string path = await client.CreateAsync();
        string version = (await client.DocumentAsync($"{path}/edit")).ValueOf("_version")!;
        await client.RedirectAsync(path, "First");

        IDocument page = await client.SubmitAsync(path, path, ("Destination", "Second"), ("_version", version)).DocumentAsync(HttpStatusCode.Conflict);

        Assert.Equal("Second", page.ValueOf("Destination"));
        Assert.Single(page.Texts(".errors li"));
        Assert.Equal("First", (string?)(await client.JsonAsync(path))["destination"]);
    }
}
