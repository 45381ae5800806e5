namespace Behalf.AspNetCore.Views.Tests;

public sealed class VersionTests(BareDepot apps) : ViewsTest(apps)
{
    private const string Undo = ".timeline form";

    [Fact]
    public async Task Undo_takes_back_the_latest_edit_and_no_later_change_to_another_field()
    {
        int id = await ChangedAsync("""{ "destination": "York" }""", """{ "destination": "Leeds" }""", """{ "gratuity": 2 }""");

        Answer page = await PageAsync(Dispatcher, $"/revised/{id}");
        Answer done = await Dispatcher.SubmitAsync(ActionOf(page, Undo), $"_version={page.Input("_version")}");

        Assert.Equal($"/revised/{id}", done.Is(SeeOther).Location);
        Assert.Equal(("York", 2), (Stored(id).Destination, Stored(id).Tip));
        Answer stale = await Dispatcher.SubmitAsync(ActionOf(page, Undo), $"_version={page.Input("_version")}");
        Assert.Contains("Someone else", stale.Is(Conflict).Texts(".errors li").Single(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Undo_is_offered_only_where_it_would_work()
    {
        int id = await ChangedAsync("""{ "destination": "York" }""", """{ "destination": "Leeds", "fragile": true }""");
        string older = (await PageAsync(Dispatcher, $"/revised/{id}/history?pageSize=1")).Page.QuerySelector("[rel=next]")!.GetAttribute("href")!;

        Assert.Equal(["Undo"], (await PageAsync(Dispatcher, $"/revised/{id}/history")).Texts(Undo));
        Assert.Empty((await PageAsync(Dispatcher, older)).Texts(Undo));
        Assert.Empty((await PageAsync(Driver, $"/revised/{id}/history")).Texts(Undo));
        Assert.Empty((await PageAsync(await AuditorAsync(), $"/revised/{id}/history")).Texts(Undo));
        Assert.Empty((await PageAsync(Dispatcher, $"/versioned/{id}/history")).Texts(Undo));
        Assert.Empty((await PageAsync(Dispatcher, $"/shipments/{id}/history")).Texts(".timeline a"));
    }

    [Fact]
    public async Task A_version_shows_what_differs_now_and_leads_back_to_it()
    {
        int id = await ChangedAsync("""{ "destination": "York", "cost": 1 }""");
        string first = (await PageAsync(Driver, $"/revised/{id}/history")).Page.QuerySelectorAll(".timeline a")[^1].GetAttribute("href")!;

        Answer page = await PageAsync(Driver, first);

        Assert.Contains("Hull Now: York", page.Texts("dd"));
        Assert.Equal(["Revised", "York", "History", "Version of delivery"], page.Texts(".breadcrumb-item"));
        Assert.Equal(["This changes: Destination"], page.Texts(".revert .aside"));
        Assert.DoesNotMatch("Cost|987|Dock", page.Page.QuerySelector("main")!.TextContent);
        (await Driver.SubmitAsync(ActionOf(page, ".revert"), $"_version={page.Input("_version")}")).Is(SeeOther);
        Assert.Empty((await PageAsync(Driver, first)).Texts(".revert"));
    }

    private static string ActionOf(Answer page, string form) => page.Page.QuerySelector(form)!.GetAttribute("action")!;

    private async Task<int> ChangedAsync(params string[] changes)
    {
        int id = AddOne();
        foreach (string json in changes)
        {
            (await Dispatcher.PatchAsync($"/deliveries/{id}", json)).Is(NoContent);
        }

        return id;
    }
}
