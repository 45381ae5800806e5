using Behalf.TestApps.Depot;
using Microsoft.EntityFrameworkCore;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.EntityFrameworkCore.Tests;

public sealed class RouteTests(DepotApps apps) : DepotTest(apps)
{
    private Project Bridge => field ??= Store(new Project { FirmId = Firm, Name = "Bridge", Slug = "old-bridge" });

    [Fact]
    public async Task A_nested_resource_and_its_breadcrumbs_follow_the_parents_slug()
    {
        Project other = Store(new Project { FirmId = Firm, Name = "Other", Slug = $"{Bridge.Id}" });

        Answer created = (await Dispatcher.PostAsync("/projects/old-bridge/chores", """{ "title": "Paint" }""")).Is(Created);
        int id = (int)created.Json["id"]!;
        Answer page = (await Dispatcher.GetAsync(created.Location!, Client.Html)).Is(OK);

        Assert.Equal(($"/projects/old-bridge/chores/{id}", Bridge.Id, null), (created.Location, (int)created.Json["projectId"]!, created.Json["project"]));
        Assert.Equal(["Projects", "Bridge", "Chores", "Paint"], page.Texts(".breadcrumb-item"));
        Assert.Equal(["/projects", "/projects/old-bridge", "/projects/old-bridge/chores"], page.Page.Links.Select(link => link.GetAttribute("href")));
        Assert.Equal([id], (await Dispatcher.GetAsync("/projects/old-bridge/chores")).Ids);
        (await Dispatcher.GetAsync($"/projects/{other.Slug}/chores/{id}")).Is(NotFound);
        (await Dispatcher.GetAsync("/projects/no-such/chores")).Is(NotFound);
        (await (await StrangerAsync()).GetAsync("/projects/old-bridge/chores")).Is(NotFound);
    }

    [Fact]
    public async Task A_parent_is_still_found_by_its_key_or_by_the_member_that_the_plan_names()
    {
        int id = Store(new Chore { ProjectId = Bridge.Id }).Id;

        Assert.Equal([id], (await Dispatcher.GetAsync($"/projects/{Bridge.Id}/chores")).Ids);
        Assert.Equal([id], (await Dispatcher.GetAsync("/by-name/Bridge/chores")).Ids);
        Assert.StartsWith("/by-name/Bridge/chores/", (await Dispatcher.PostAsync("/by-name/Bridge/chores", "{}")).Is(Created).Location, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_write_leads_to_the_slug_that_the_row_has_afterwards()
    {
        Assert.Equal("/projects/new-bridge", (await Dispatcher.SubmitAsync($"/projects/{Bridge.Slug}", "Slug=new-bridge")).Location);
        Assert.Equal("/projects/new-bridge", (await Dispatcher.SubmitAsync("/projects/new-bridge/archive", "")).Location);
    }

    [Fact]
    public async Task A_resource_with_an_area_and_no_route_is_served_in_the_area()
    {
        Assert.StartsWith("/Admin/Tags/", (await Dispatcher.PostAsync("/Admin/Tags", "{}")).Is(Created).Location, StringComparison.Ordinal);
        (await Dispatcher.GetAsync("/Tags")).Is(NotFound);
    }

    [Fact]
    public async Task Head_is_answered_wherever_get_is_and_under_the_same_rules()
    {
        string path = $"/deliveries/{AddOne()}";

        Answer head = (await Dispatcher.SendAsync("HEAD", path, null)).Is(OK);

        Assert.Equal(("", (await Dispatcher.GetAsync(path)).Headers.ETag), (head.Text, head.Headers.ETag));
        await Assert.AllAsync(["/deliveries", $"{path}/history", $"{path}/edit", "/settings"], async other => (await Dispatcher.SendAsync("HEAD", other, null)).Is(OK));
        (await (await StrangerAsync()).SendAsync("HEAD", path, null)).Is(NotFound);
        (await Driver.SendAsync("HEAD", "/deliveries/new", null)).Is(Forbidden);
    }

    [Fact]
    public async Task A_cached_row_is_not_modified_until_anything_in_its_body_is()
    {
        Tag tag = Store(new Tag { FirmId = Firm, Name = "red" });
        string path = $"/projects/{Bridge.Slug}";
        (await Dispatcher.PatchAsync(path, $$"""{ "tags": [{{tag.Id}}] }""")).Is(NoContent);
        string held = (await Dispatcher.GetAsync(path)).Headers.ETag!.Tag;

        Assert.Equal(held, (await Dispatcher.GetAsync(path, $"If-None-Match: \"other\", W/{held}")).Is(NotModified).Headers.ETag!.Tag);
        (await Dispatcher.GetAsync(path, $"If-None-Match: {held}", Client.Xml)).Is(OK);
        (await Dispatcher.PatchAsync($"/Admin/Tags/{tag.Id}", """{ "name": "blue" }""")).Is(NoContent);

        (await Dispatcher.GetAsync(path, $"If-None-Match: {held}")).Is(OK);
        (await Dispatcher.PatchAsync(path, "{}", "If-None-Match: *")).Is(PreconditionFailed);
        (await Dispatcher.PatchAsync(path, "{}", $"If-Match: {held}")).Is(NoContent);
    }

    [Fact]
    public async Task A_version_field_works_in_an_action_of_the_apps_own_and_throws_where_nothing_checks_it()
    {
        string path = $"/projects/{Bridge.Slug}";
        string version = $"_version={(await Dispatcher.GetAsync($"{path}/rename", Client.Html)).Is(OK).Input("_version")}";

        (await Dispatcher.SubmitAsync($"{path}/archive", version)).Is(SeeOther);
        (await Dispatcher.SubmitAsync($"{path}/archive", version)).Is(Conflict);

        Assert.Equal("Bridge (archived)", (string?)(await Dispatcher.GetAsync(path)).Json["name"]);
        Assert.Contains("works only in the views of a resource", (await Dispatcher.GetAsync("/overview?version")).Is(InternalServerError).Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_grant_of_some_fields_opens_edit_and_update_for_those_fields_and_no_other_action()
    {
        Client auditor = await ClientAsync($"Auditor-{Firm}");
        string path = $"/projects/{Store(new Project { FirmId = Firm, Name = "Poll", Slug = "poll", Tags = [new() { FirmId = Firm, Name = "poll" }] }).Slug}";

        (await auditor.PatchAsync($"/projects/{Bridge.Slug}", """{ "votes": 1 }""")).Is(Forbidden);
        (await auditor.GetAsync($"/projects/{Bridge.Slug}/edit")).Is(Forbidden);
        Answer form = (await auditor.GetAsync("/polls/poll/edit", Client.Html)).Is(OK);
        (await auditor.SubmitAsync(path, form.Encoded(("Votes", "3")))).Is(SeeOther);
        Assert.Equal(["name"], (await auditor.PatchAsync(path, """{ "votes": 4, "name": "Mine" }""")).Is(UnprocessableEntity).Errors);
        (await auditor.PatchAsync(path, """{ "stages": [{ "title": "Mine" }] }""")).Is(Forbidden);
        (await auditor.PostAsync($"{path}/archive", "{}")).Is(Forbidden);

        Assert.Equal(["Votes"], form.Page.QuerySelectorAll("input:enabled:not([type=hidden])").Select(input => input.GetAttribute("name")));
        Assert.Equal((3, "Poll"), App.AsSystem(db => db.Set<Project>().Where(p => p.FirmId == Firm && p.Slug == "poll").Select(p => ValueTuple.Create(p.Votes, p.Name)).Single()));
    }

    [Fact]
    public async Task Without_the_package_of_views_a_browser_gets_data_and_no_page_to_confirm_a_delete()
    {
        Assert.Equal("application/xml", (await Dispatcher.GetAsync($"/projects/{Bridge.Slug}", Client.Html)).Is(OK).MediaType);
        (await Dispatcher.GetAsync($"/projects/{Bridge.Slug}/delete", Client.Html)).Is(MethodNotAllowed);
    }
}
