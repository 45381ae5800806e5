using Microsoft.AspNetCore.Mvc.ApplicationParts;

namespace Behalf.AspNetCore.Views.Tests;

/// <summary>Depot with its own layout and views, then the files of this project, and then the default views.</summary>
public sealed class FurnishedDepot() : DepotApps(mvc =>
{
    mvc.PartManager.ApplicationParts.Add(new CompiledRazorAssemblyPart(typeof(FurnishedDepot).Assembly));
    BareDepot.AddDefaultViews(mvc);
});

public sealed class OverrideTests(FurnishedDepot apps) : DepotTest(apps), IClassFixture<FurnishedDepot>
{
    private Project Seed => field ??= Store(new Project { FirmId = Firm, Name = "Bridge", Slug = "bridge", Milestones = [new() { Due = new(2026, 2, 1) }] });

    [Fact]
    public async Task The_apps_layout_is_used_and_no_heading_or_message_is_shown_twice()
    {
        string delivery = (await Dispatcher.SubmitAsync("/shipments", "Destination=Hull")).Is(SeeOther).Location!;

        Answer page = await PageAsync(delivery);
        Answer inArea = await PageAsync($"/Admin/Tags/{Store(new Tag { FirmId = Firm, Name = "red" }).Id}");

        Assert.Equal(["", "Saved Hull."], page.Texts("#flash, .flash"));
        Assert.Equal(["red"], inArea.Texts("#admin h1"));
        Assert.Single(inArea.Texts("style"));
    }

    [Fact]
    public async Task A_file_of_the_same_name_overrides_one_view_or_partial_for_one_controller_or_for_all()
    {
        Answer form = await PageAsync($"/projects/{Seed.Slug}/chores/{Store(new Chore { ProjectId = Seed.Id, Title = "Paint" }).Id}/edit");

        Assert.Equal(["Paint"], form.Texts("form #own"));
        Assert.Empty((await PageAsync("/projects/bridge/edit")).Texts("#own"));
        Assert.Single((await PageAsync("/by-name/Bridge/chores")).Texts("#own"));
        Assert.Equal(["1/1"], (await PageAsync("/projects")).Texts("#own-pager"));
        Assert.Equal(["32"], (await PageAsync("/projects/bridge")).Texts("td i"));
    }

    [Fact]
    public async Task The_partials_work_on_their_own_in_a_razor_page()
    {
        Array.ForEach([1, 2, 3], _ => AddOne());

        Answer page = await PageAsync("/overview?partials&status=open");

        Assert.Equal(["Status", "Cost from", "Cost to", "Open", "Destination", "1/2"], page.Texts("label").Concat(page.Texts("[selected], .sort, #own-pager")));
    }

    [Fact]
    public async Task A_script_gets_a_fragment_and_a_plain_controller_gets_no_default_view()
    {
        Answer fragment = (await Dispatcher.GetAsync($"/projects/{Seed.Slug}", "HX-Request: true")).Is(OK);

        Assert.Equal(["Details"], fragment.Texts("#flash, h1, h2")[..1]);
        Assert.Equal("application/xml", (await Dispatcher.GetAsync("/board", Client.Html)).Is(OK).MediaType);
    }

    private async Task<Answer> PageAsync(string path) => (await Dispatcher.GetAsync(path, Client.Html)).Is(OK);
}
