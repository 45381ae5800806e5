namespace Behalf.AspNetCore.Views.Tests;

public sealed class ActionTests(BareDepot apps) : ViewsTest(apps)
{
    [Theory]
    [InlineData("Dispatcher", "/projects", "New project")]
    [InlineData("Driver", "/projects", "")]
    [InlineData("Dispatcher", Bridge, "Edit, Rename, Archive, Delete, Chores")]
    [InlineData("Driver", Bridge, "Edit, Rename, Archive, Chores")]
    [InlineData("Auditor", Bridge, "Chores")]
    [InlineData("Driver", Bridge + "/chores", "New chore")]
    [InlineData("Auditor", Bridge + "/chores", "")]
    [InlineData("Driver", "/settings", "Edit")]
    public async Task A_page_offers_only_the_actions_that_the_policy_allows(string role, string path, string buttons) =>
        Assert.Equal(buttons, string.Join(", ", (await PageAsync(await ClientAsync($"{role}-{Firm}"), path)).Texts(".toolbar .button")));

    [Fact]
    public async Task An_action_that_a_grant_closes_or_the_plan_leaves_out_is_not_offered()
    {
        string tag = $"/Admin/Tags/{Seed.Tags[0].Id}";

        Assert.Equal(["Edit", "Delete"], (await PageAsync(Dispatcher, tag)).Texts(".toolbar .button"));
        Assert.Equal(["Edit"], (await PageAsync(Driver, tag)).Texts(".toolbar .button"));
        Assert.DoesNotContain("Delete", (await PageAsync(Dispatcher, $"/racing/{AddOne()}")).Texts(".toolbar .button"));
        (await Driver.GetAsync($"{tag}/delete", Client.Html)).Is(Forbidden);
    }

    [Fact]
    public async Task A_row_shows_its_readable_fields_links_and_parts()
    {
        (Answer office, Answer road) = (await PageAsync(Dispatcher, Bridge), await PageAsync(Driver, Bridge));

        Assert.Equal(["Bridge <b>", "bridge", "9876.50", "0", "urgent", "red, secret"], office.Texts("dd")[1..]);
        Assert.Equal(["Dig", "1", "Yes", "No", "Pour", "2", "No", "No"], road.Texts("td")[..8]);
        Assert.DoesNotMatch("Budget|9876|Rate|4321|secret|Audit", road.Page.QuerySelector("main")!.TextContent);
    }

    [Fact]
    public async Task What_json_leaves_out_is_on_no_page()
    {
        Answer delivery = await PageAsync(Dispatcher, $"/racing/{AddOne()}");
        Answer specimen = await PageAsync(Dispatcher, $"/specimens/{Store(new Specimen { Secret = "hunter2" }).Id}");

        Assert.DoesNotContain("Ring twice", delivery.Text, StringComparison.Ordinal);
        Assert.DoesNotContain("hunter2", specimen.Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_delete_is_confirmed_on_a_page_that_deletes_nothing_itself()
    {
        string path = $"{Bridge}/chores/{Store(new Chore { ProjectId = Seed.Id, Title = "Paint" }).Id}";

        Answer question = await PageAsync(Driver, $"{path}/delete");
        (await (await AuditorAsync()).GetAsync($"{path}/delete", Client.Html)).Is(Forbidden);
        (await (await StrangerAsync()).GetAsync($"{path}/delete", Client.Html)).Is(NotFound);

        Assert.Equal(["Do you want to delete “Paint”?"], question.Texts(".lead"));
        Assert.Equal(["Bridge <b>", "Chores", "Paint", "Delete chore"], question.Texts(".breadcrumb-item"));
        await PageAsync(Driver, path);
        Assert.Equal($"{Bridge}/chores", (await Driver.SubmitAsync($"{path}/delete", question.Encoded())).Is(SeeOther).Location);
        (await Driver.GetAsync(path)).Is(NotFound);
    }

    [Fact]
    public async Task A_delete_that_the_database_refuses_shows_the_row_and_why()
    {
        Answer page = await Dispatcher.SubmitAsync($"/deliveries/{Add(new() { Destination = "Hull", Notes = [new()] })}/delete", "");

        Assert.Contains("still in use", page.Is(Conflict).Texts(".errors li").Single(), StringComparison.Ordinal);
        Assert.Equal(["Hull"], page.Texts("h1"));
    }

    [Fact]
    public async Task The_built_in_menu_leads_only_to_pages_that_open()
    {
        Answer visitor = await PageAsync(await ClientAsync(null), $"/tracking/{Add(new() { Destination = "Hull", Public = true })}");
        string[] menu = [.. (await PageAsync(Driver, "/projects")).Page.QuerySelectorAll("header nav a").Select(link => link.GetAttribute("href")!)];

        Assert.Empty(visitor.Texts("header nav a"));
        Assert.Contains("/Admin/Tags", menu);
        Assert.DoesNotContain("/complaints", menu);
        await Assert.AllAsync(menu, path => PageAsync(Driver, path));
    }
}
