using System.Text.Json.Nodes;
using Behalf.TestApps.Depot;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ApplicationParts;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.EntityFrameworkCore;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.EntityFrameworkCore.Tests;

public sealed class ResourceTests(DepotApps apps) : DepotTest(apps)
{
    [Fact]
    public async Task A_row_is_created_read_changed_and_deleted_as_json()
    {
        Answer created =
            (await Dispatcher.PostAsync("/deliveries", """{ "destination": "Hull", "address": { "city": "Kingston" }, "cost": 12.5 }""")).Is(Created);
        int id = (int)created.Json["id"]!;
        Assert.Equal($"/deliveries/{id}", created.Location);
        Assert.Equal((Firm, "Kingston", 12.5m), (Stored(id).FirmId, Stored(id).Address.City, Stored(id).Cost));

        Assert.Empty((await Dispatcher.PatchAsync(created.Location!, """{ "destination": "York" }""")).Is(NoContent).Text);
        Assert.Equal("York", (string?)(await Dispatcher.GetAsync(created.Location!)).Is(OK).Json["destination"]);
        Assert.Equal(["items", "total"], (await Dispatcher.GetAsync("/deliveries")).Json.Select(member => member.Key));

        (await Dispatcher.SendAsync("DELETE", created.Location!, null)).Is(NoContent);
        Assert.Equal(0, StoredCount());
    }

    [Fact]
    public async Task A_row_is_created_changed_and_deleted_through_forms()
    {
        Assert.Equal("New", (await Dispatcher.GetAsync("/deliveries/new", Client.Html)).Is(OK).Page.QuerySelector("h1")!.TextContent);
        string location = (await Dispatcher.SubmitAsync("/deliveries", "Destination=Hull&commit=Save")).Is(SeeOther).Location!;
        Assert.Equal("Saved Hull.", (await Dispatcher.GetAsync(location, Client.Html)).Page.QuerySelector("#flash")!.TextContent);
        Assert.Equal("Hull", (await Dispatcher.GetAsync($"{location}/edit", Client.Html)).Input("Destination"));

        Assert.Equal(location, (await Dispatcher.SubmitAsync(location, "Destination=York")).Is(SeeOther).Location);
        Assert.Equal("York", (await Dispatcher.GetAsync(location, Client.Html)).Page.QuerySelector("h1")!.TextContent);
        Assert.Equal("/deliveries", (await Dispatcher.SubmitAsync($"{location}/delete", "")).Is(SeeOther).Location);
        Assert.Equal(0, StoredCount());
    }

    [Theory]
    [InlineData("GET", "")]
    [InlineData("GET", "/edit")]
    [InlineData("GET", "/history")]
    [InlineData("GET", "/notes")]
    [InlineData("POST", "/notes")]
    [InlineData("PATCH", "")]
    [InlineData("DELETE", "")]
    public async Task A_hidden_row_a_missing_one_and_a_malformed_id_get_the_same_404(string method, string rest)
    {
        Client stranger = await StrangerAsync();
        foreach (string id in new[] { $"{AddOne()}", "99999999", "abc", "99999999999999999999" })
        {
            Assert.Empty((await stranger.SendAsync(method, $"/deliveries/{id}{rest}", JsonContent.Create(new { text = "x" }))).Is(NotFound).Text);
        }
    }

    [Fact]
    public async Task The_policy_refuses_an_action_before_its_input_is_looked_at()
    {
        int id = AddOne();
        int delivered = Add(new() { Destination = "York", Status = Status.Delivered });
        Client auditor = await ClientAsync($"Auditor-{Firm}");

        (await auditor.GetAsync($"/deliveries/{id}/edit")).Is(Forbidden);
        (await auditor.PatchAsync($"/deliveries/{id}", "{}")).Is(Forbidden);
        (await Driver.GetAsync("/deliveries/new")).Is(Forbidden);
        (await Driver.PostAsync("/deliveries", """{ "destination": "" }""")).Is(Forbidden);
        (await Driver.SendAsync("DELETE", $"/deliveries/{id}", null)).Is(Forbidden);
        Assert.Equal("A delivered order is final.", (string?)(await Driver.PatchAsync($"/deliveries/{delivered}", """{ "destination": "" }"""))
            .Is(Forbidden).Json["detail"]);
    }

    [Fact]
    public async Task A_rule_on_the_new_row_refuses_json_with_403_and_a_form_keeps_what_was_typed()
    {
        int id = AddOne();

        Assert.Equal(
            "Nothing goes nowhere.", (string?)(await Driver.PatchAsync($"/deliveries/{id}", """{ "destination": "Nowhere" }""")).Is(Forbidden).Json["detail"]);
        Answer form = (await Driver.SubmitAsync($"/deliveries/{id}", "Destination=Nowhere")).Is(Forbidden);
        Assert.Equal("Nowhere", form.Input("Destination"));
        Assert.Contains("Nothing goes nowhere.", form.Text, StringComparison.Ordinal);
        Assert.Equal("Hull", Stored(id).Destination);
    }

    [Fact]
    public async Task A_visitor_reaches_only_a_public_resource_and_only_the_actions_that_it_keeps()
    {
        int open = Add(new() { Destination = "Hull", Public = true, Cost = 5 });
        Client visitor = await ClientAsync(null);

        (await visitor.GetAsync("/deliveries")).Is(Unauthorized);
        Assert.False((await visitor.GetAsync($"/tracking/{open}")).Is(OK).Json.ContainsKey("cost"));
        (await visitor.GetAsync($"/tracking/{AddOne()}")).Is(NotFound);
        (await visitor.GetAsync("/tracking")).Is(NotFound);
        (await Dispatcher.PatchAsync($"/tracking/{open}", "{}")).Is(MethodNotAllowed);
        (await Dispatcher.GetAsync($"/deliveries/{open}")).Is(NotFound);
    }

    [Fact]
    public async Task A_subclass_leaves_out_an_action_and_adds_defaults_without_affecting_its_parent()
    {
        int id = AddOne();

        (await Dispatcher.SendAsync("DELETE", $"/racing/{id}", null)).Is(MethodNotAllowed);
        Assert.DoesNotContain((await Dispatcher.GetAsync($"/racing/{id}")).Json, member => member.Key is "remark" or "firmId");
        Assert.True((await Dispatcher.GetAsync($"/deliveries/{id}")).Json.ContainsKey("remark"));
        Assert.Equal(["cost"], (await Dispatcher.PatchAsync($"/shipments/{id}", """{ "cost": 1 }""")).Is(UnprocessableEntity).Errors);
    }

    [Fact]
    public async Task History_is_newest_first_paged_and_without_hidden_fields()
    {
        int id = AddOne();
        (await Dispatcher.PatchAsync($"/deliveries/{id}", """{ "destination": "York", "cost": 1 }""")).Is(NoContent);

        JsonObject first = (await Driver.GetAsync($"/deliveries/{id}/history?pageSize=1")).Is(OK).Json;
        JsonNode entry = Assert.Single(first["items"]!.AsArray())!;
        Assert.Equal($"Dispatcher-{Firm}", (string?)entry["actor"]!["user"]);
        Assert.Equal(["Destination"], entry["changes"]!.AsArray().Select(change => (string?)change!["field"]));

        JsonObject second = (await Driver.GetAsync($"/deliveries/{id}/history?before={first["next"]}")).Json;
        Assert.Equal("create", (string?)Assert.Single(second["items"]!.AsArray())!["access"]);
        Assert.Null(second["next"]);
        Assert.Equal(["before"], (await Driver.GetAsync($"/deliveries/{id}/history?before=x")).Is(BadRequest).Errors);
    }

    [Fact]
    public async Task The_step_after_a_save_knows_what_changed_and_does_not_run_for_a_refused_write()
    {
        (int changed, int same, int refused) = (AddOne(), AddOne(), AddOne());

        await Dispatcher.PatchAsync($"/deliveries/{changed}", """{ "destination": "York" }""");
        await Dispatcher.PatchAsync($"/deliveries/{same}", """{ "destination": "Hull", "cost": 1 }""");
        await Driver.PatchAsync($"/deliveries/{refused}", """{ "destination": "York", "fragile": true }""");

        Assert.Equal([changed], App.Services.GetRequiredService<RoutePlanner>().Planned.Intersect([changed, same, refused]));
    }

    [Fact]
    public async Task A_nested_resource_holds_only_the_rows_of_its_parent()
    {
        (int parent, int other) = (AddOne(), AddOne());
        Answer created = (await Driver.PostAsync($"/deliveries/{parent}/notes", """{ "text": "at the gate", "shout": true }""")).Is(Created);
        int id = (int)created.Json["id"]!;

        Assert.Equal(($"/deliveries/{parent}/notes/{id}", "AT THE GATE"), (created.Location, (string?)created.Json["text"]));
        Assert.Equal([id], (await Driver.GetAsync($"/deliveries/{parent}/notes")).Ids);
        Assert.Empty((await Driver.GetAsync($"/deliveries/{other}/notes")).Ids);
        (await Driver.GetAsync($"/deliveries/{other}/notes/{id}")).Is(NotFound);
        (await Driver.SendAsync("DELETE", $"/deliveries/{other}/notes/{id}", null)).Is(NotFound);
        Assert.Equal(["deliveryId"], (await Driver.PatchAsync(created.Location!, $$"""{ "deliveryId": {{other}} }""")).Is(UnprocessableEntity).Errors);
        (await Driver.GetAsync($"{created.Location}/history")).Is(NotFound);
        Assert.Equal($"/deliveries/{parent}/notes", (await Driver.SubmitAsync($"{created.Location}/delete", "")).Is(SeeOther).Location);
    }

    [Fact]
    public async Task A_singular_resource_shows_defaults_and_its_first_update_creates_the_row()
    {
        Assert.Equal("light", (string?)(await Driver.GetAsync("/settings")).Is(OK).Json["theme"]);
        Assert.Equal("/settings", (await Driver.PatchAsync("/settings", """{ "theme": "dark" }""")).Is(Created).Location);
        (await Driver.PatchAsync("/settings", """{ "theme": "blue" }""")).Is(NoContent);
        Assert.Equal("/settings", (await Driver.SubmitAsync("/settings", "Theme=red")).Is(SeeOther).Location);

        Assert.Equal("red", (string?)(await Driver.GetAsync("/settings")).Json["theme"]);
        Assert.Equal("light", (string?)(await Dispatcher.GetAsync("/settings")).Json["theme"]);
        (await (await ClientAsync(null)).GetAsync("/settings")).Is(Unauthorized);
    }

    [Fact]
    public async Task Whoever_may_create_a_row_but_not_read_it_does_not_get_it_back()
    {
        Client visitor = await ClientAsync(null);

        Assert.Empty((await visitor.PostAsync("/complaints", """{ "text": "Late" }""")).Is(Created).Text);
    }

    [Fact]
    public async Task Steps_can_be_overridden()
    {
        Answer created = (await Dispatcher.PostAsync("/complaints", $$"""{ "text": "Late", "code": "c {{Firm}}" }""")).Is(Created);

        Assert.Equal($"/complaints/c%20{Firm}", created.Location);
        Assert.Equal("Late", (string?)(await Dispatcher.GetAsync(created.Location!)).Is(OK).Json["text"]);
        Assert.Equal(["text"], (await Dispatcher.PostAsync("/complaints", """{ "text": "rude" }""")).Is(UnprocessableEntity).Errors);
    }

    [Fact]
    public async Task Mistakes_in_a_plan_stop_the_app_from_starting()
    {
        PolicyException refusal =
            await Assert.ThrowsAsync<PolicyException>(() => DepotApp.StartAsync(postgres: false, mvc => mvc.PartManager.FeatureProviders.Add(new Mistaken())));

        Assert.All(
            ["Did you mean 'Destroy'?", "Delivery.Notes is not a single value", "two filters are called 'status'", "cannot be called 'sort'",
                "Permit is for a resource controller of Note", "WithRevert needs the action Update",
                "would let a request set every field", "Delivery has no settable Shout"],
            problem => Assert.Contains(problem, refusal.Message, StringComparison.Ordinal));
    }

    [Route("mistaken")]
    public sealed class MistakenController(DepotDb db) : ResourceController<Delivery, int>(db), IDeclares<MistakenController>
    {
        public static void Declare(ControllerPlan<MistakenController> plan)
        {
            plan.Resource<Delivery>().Except("Destory").Permit(d => d.Notes).FilterBy(d => d.Status).FilterByAnyOf(d => d.Status).FilterBy(d => d.Id, "sort")
                .Accept<Delivery>().Accept<NoteInput>().Except(nameof(Update)).WithRevert();
            plan.Resource<Note>().Permit(n => n.Text);
        }
    }

    private sealed class Mistaken : IApplicationFeatureProvider<ControllerFeature>
    {
        public void PopulateFeature(IEnumerable<ApplicationPart> parts, ControllerFeature feature) =>
            feature.Controllers.Add(System.Reflection.IntrospectionExtensions.GetTypeInfo(typeof(MistakenController)));
    }
}
