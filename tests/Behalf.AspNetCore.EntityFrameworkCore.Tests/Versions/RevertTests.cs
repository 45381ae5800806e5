using Behalf.TestApps.Depot;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.EntityFrameworkCore.Tests;

public sealed class RevertTests(DepotApps apps) : DepotTest(apps)
{
    [Fact]
    public async Task A_version_has_the_old_values_and_names_the_unknown_ones_in_place_of_their_defaults()
    {
        (int id, long first) = await ChangedAsync("""{ "destination": "York", "cost": 1 }""");

        Answer whole = (await Dispatcher.GetAsync($"/revised/{id}/history/{first}")).Is(OK);
        Answer partial = (await Driver.GetAsync($"/revised/{id}/history/{first}")).Is(OK);

        Assert.Equal(("Hull", 987.5m, 654), ((string?)whole.Json["row"]!["destination"], (decimal)whole.Json["row"]!["cost"]!, (int)whole.Json["row"]!["gratuity"]!));
        Assert.Equal("""["address.street","cost","gratuity"]""", partial.Json["unknown"]!.ToJsonString());
        Assert.Equal("""{"city":"Kingston"}""", partial.Json["row"]!["address"]!.ToJsonString());
        Assert.DoesNotMatch("cost|gratuity", partial.Json["row"]!.ToJsonString());
        Assert.DoesNotContain("firmId", whole.Text, StringComparison.Ordinal);
        Assert.DoesNotMatch("987|Dock", (await Driver.GetAsync($"/revised/{id}/history/{first}", Client.Xml)).Is(OK).Text);
    }

    [Fact]
    public async Task There_is_no_version_of_a_hidden_row_or_from_before_a_row_was_created()
    {
        (int id, long first) = await ChangedAsync("""{ "destination": "York" }""");
        Client stranger = await StrangerAsync();

        (await stranger.GetAsync($"/revised/{id}/history/{first}")).Is(NotFound);
        (await stranger.PostAsync($"/revised/{id}/history/{first}/revert", "{}")).Is(NotFound);
        foreach (string entry in new[] { $"{first - 1}", "-1", "x", "99999999999999999999" })
        {
            (await Dispatcher.GetAsync($"/revised/{id}/history/{entry}")).Is(NotFound);
            (await Dispatcher.PostAsync($"/revised/{id}/history/{entry}/revert", "{}")).Is(NotFound);
        }

        (await Dispatcher.GetAsync($"/revised/{id}/history/{long.MaxValue}")).Is(OK);
    }

    [Fact]
    public async Task Each_route_exists_only_where_the_plan_declares_it()
    {
        (int id, long first) = await ChangedAsync("""{ "destination": "York" }""");

        (await Dispatcher.GetAsync($"/shipments/{id}/history/{first}")).Is(NotFound);
        (await Dispatcher.GetAsync($"/versioned/{id}/history/{first}")).Is(OK);
        (await Dispatcher.PostAsync($"/versioned/{id}/history/{first}/revert", "{}")).Is(NotFound);
        (await Dispatcher.GetAsync($"/revised/{id}/history/{first}/revert")).Is(MethodNotAllowed);
    }

    [Fact]
    public async Task A_revert_is_an_update_of_the_permitted_fields_that_the_actor_can_see()
    {
        (int id, long first) = await ChangedAsync("""{ "destination": "York", "address": { "street": "Mill Lane", "city": "Leeds" }, "cost": 1, "gratuity": 2 }""");
        int Planned() => App.Services.GetRequiredService<RoutePlanner>().Planned.Count(each => each == id);
        int before = Planned();

        (await Driver.PostAsync($"/revised/{id}/history/{first}/revert", """{ "remark": "not read" }""")).Is(NoContent);
        Assert.Equal(("Hull", new Address("Mill Lane", "Kingston"), 1m, "Ring twice"), (Stored(id).Destination, Stored(id).Address, Stored(id).Cost, Stored(id).Remark));
        Assert.Equal(before + 1, Planned());

        (await Dispatcher.PostAsync($"/revised/{id}/history/{first}/revert", "{}")).Is(NoContent);
        Assert.Equal(("Dock Street", 987.5m, 2), (Stored(id).Address.Street, Stored(id).Cost, Stored(id).Tip));
    }

    [Fact]
    public async Task A_revert_is_refused_whole_where_an_update_would_be()
    {
        (int id, long first) = await ChangedAsync("""{ "destination": "York", "fragile": true }""");
        string revert = $"/revised/{id}/history/{first}/revert";

        Assert.Equal(["fragile"], (await Driver.PostAsync(revert, "{}")).Is(UnprocessableEntity).Errors);
        (await (await ClientAsync($"Auditor-{Firm}")).PostAsync(revert, "{}")).Is(Forbidden);
        (await Dispatcher.PostAsync(revert, "{}", "If-Match: \"1.old\"")).Is(PreconditionFailed);
        (await Dispatcher.SubmitAsync(revert, "_version=1.old")).Is(Conflict);
        (await Dispatcher.SendAsync("POST", revert, Client.Form("a=1"), Client.Html)).Is(BadRequest);
        Assert.Equal("York", Stored(id).Destination);
    }

    [Fact]
    public async Task An_old_value_is_validated_again()
    {
        (int id, long first) = await ChangedAsync("""{ "cost": 1 }""", Add(new() { Destination = "Hull", Cost = -5 }));

        Assert.Equal(["cost"], (await Dispatcher.PostAsync($"/revised/{id}/history/{first}/revert", "{}")).Is(UnprocessableEntity).Errors);
    }

    [Theory]
    [InlineData("granted-history", Forbidden)]
    [InlineData("closed-history", Found)]
    public async Task What_closes_the_history_closes_versions_and_reverts(string resource, System.Net.HttpStatusCode refusal)
    {
        (int id, long first) = await ChangedAsync("""{ "destination": "York" }""");

        (await Driver.PatchAsync($"/{resource}/{id}", """{ "remark": "open" }""")).Is(NoContent);
        (await Driver.GetAsync($"/{resource}/{id}/history/{first}")).Is(refusal);
        (await Driver.PostAsync($"/{resource}/{id}/history/{first}/revert", "{}")).Is(refusal);
        Assert.Equal("York", Stored(id).Destination);
    }

    private async Task<(int Id, long First)> ChangedAsync(string json, int? stored = null)
    {
        int id = stored ?? AddOne();
        (await Dispatcher.PatchAsync($"/deliveries/{id}", json)).Is(NoContent);
        return (id, (long)(await Dispatcher.GetAsync($"/deliveries/{id}/history")).Json["items"]![1]!["id"]!);
    }
}
