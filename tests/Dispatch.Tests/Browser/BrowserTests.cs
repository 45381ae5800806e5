namespace Dispatch.Tests;

public sealed class BrowserTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_main_flows_work(bool javaScript)
    {
        Assert.SkipUnless(Chromium.IsInstalled, Chromium.SkipReason);
        using var store = new Store(Provider.Sqlite);
        await using Chromium chromium = await Chromium.LaunchAsync();
        var tour = new Tour(await chromium.NewPageAsync((await store.StartAsync("--RunJobs", "false")).Address, javaScript), javaScript);

        await tour.SignInAsync("owner-both");
        await FilterSortAndPageAsync(tour);
        await EditAndWatchTheJobsAsync(tour, store);
        await CreateAnnotateAndDeleteAsync(tour);
        await SwitchFirmAndSaveSettingsAsync(tour);
        await DeliverFromAPhoneAsync(tour);

        Assert.Empty(tour.Problems);
    }

    private static async Task FilterSortAndPageAsync(Tour tour)
    {
        await tour.InspectAsync("list");
        await tour.Page.GetByLabel("Status", new() { Exact = true }).SelectOptionAsync("Open");
        await tour.PressAsync("Filter");
        await tour.SeeAsync("25 deliveries");
        await tour.FollowAsync("Cost");
        await tour.FollowAsync("Next");
        await tour.SeeAsync("Page 2 of 2");
        Assert.Equal(5, await tour.Page.Locator("tbody tr").CountAsync());

        await tour.Page.GetByLabel("Search").FillAsync("mill lane");
        await tour.PressAsync("Filter");
        await tour.SeeAsync("1 delivery");
        await tour.FollowAsync("4 Mill Lane, Leeds");
    }

    private static async Task EditAndWatchTheJobsAsync(Tour tour, Store store)
    {
        await tour.FollowAsync("Edit");
        await tour.Page.GetByLabel("Destination").FillAsync("");
        await tour.PressAsync("Save");
        await tour.SeeAsync("Say where the delivery goes.");
        await tour.InspectAsync("form");

        await tour.Page.GetByLabel("Destination").FillAsync("12 Canal Wharf, Skipton");
        await tour.PressAsync("Save");
        await tour.SeeAsync("Delivery saved.");
        await tour.SeeAsync("Looking up the address");
        await tour.InspectAsync("pending");

        await store.StartAsync("--worker");
        if (!tour.HasJavaScript)
        {
            await store.JobsSucceedAsync();
            await tour.FollowAsync("Refresh");
        }

        await tour.SeeAsync("Cost worked out");
        await tour.Page.Locator("#details").GetByText("Depot → Skipton → 12 Canal Wharf").WaitForAsync();
        Assert.Equal(["Cost worked out", "Route planned", "Address looked up", "Changed", "Created"], await tour.Page.Locator(".timeline strong").AllTextContentsAsync());
        Assert.Equal(Enumerable.Repeat("owner-both", 4), await tour.Page.Locator(".timeline b").AllTextContentsAsync());
        await tour.InspectAsync("dispatch");
    }

    private static async Task CreateAnnotateAndDeleteAsync(Tour tour)
    {
        await tour.FollowAsync("Deliveries");
        await tour.FollowAsync("New delivery");
        await tour.Page.GetByLabel("Destination").FillAsync("3 Ferry Lane, Hull");
        await tour.PressAsync("Create");
        await tour.SeeAsync("Delivery created.");

        await tour.Page.GetByLabel("Note", new() { Exact = true }).FillAsync("<b>Fragile</b>");
        await tour.PressAsync("Save note");
        await tour.SeeAsync("Note saved.");
        await tour.FollowAsync("Notes");
        await tour.SeeAsync("<b>Fragile</b>");
        await tour.InspectAsync("latest-notes");
        await tour.Page.GoBackAsync();
        await tour.FollowAsync("All notes");
        await tour.SeeAsync("<b>Fragile</b>");
        await tour.InspectAsync("notes");

        await tour.FollowAsync("Delivery 46");
        await tour.FollowAsync("Delete");
        await tour.SeeAsync("Do you want to delete “3 Ferry Lane, Hull”?");
        await tour.InspectAsync("delete");
        await tour.PressAsync("Delete");
        await tour.SeeAsync("Delivery 46 deleted.");
    }

    private static async Task SwitchFirmAndSaveSettingsAsync(Tour tour)
    {
        await tour.PressAsync("south");
        await tour.SeeAsync("7 Harbour Road, Dover");
        await tour.FollowAsync("Settings");
        await tour.Page.GetByLabel("Display name").FillAsync("Head office");
        await tour.PressAsync("Save");
        await tour.SeeAsync("Settings saved.");
        await tour.SeeAsync("Head office");
        await tour.InspectAsync("settings");

        await tour.FollowAsync("Jobs");
        await tour.SeeAsync("Realtime graph");
    }

    private static async Task DeliverFromAPhoneAsync(Tour tour)
    {
        await tour.Page.SetViewportSizeAsync(360, 740);
        await tour.Page.GotoAsync("/");
        await tour.InspectAsync("phone-list");
        await tour.PressAsync("Sign out");
        await tour.SignInAsync("driver-north", askingFor: "/deliveries/1");
        await tour.SeeAsync("12 Canal Wharf, Skipton");
        await tour.InspectAsync("phone-delivery");
        Assert.DoesNotContain("£", await tour.Page.InnerTextAsync("main"));

        await tour.PressAsync("Mark as delivered");
        await tour.SeeAsync("Marked as delivered.");
        string tracking = (await tour.Page.GetByText("Public page").GetAttributeAsync("href"))!;
        await tour.PressAsync("Sign out");
        await tour.Page.GotoAsync(tracking);
        await tour.SeeAsync("Your parcel has been delivered.");
        await tour.InspectAsync("phone-tracking");
    }
}
