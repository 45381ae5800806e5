using Behalf.TestApps.Depot;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.EntityFrameworkCore.Tests;

/// <summary>The same declarations, in a minimal API and in a Razor Page.</summary>
public sealed class OtherHostTests(DepotApps apps) : DepotTest(apps)
{
    [Theory]
    [InlineData("", "Cork Bath", 3)]
    [InlineData("sort=destination&page=2", "Cork", 3)]
    [InlineData("status=open&costFrom=2&sort=-destination", "Bath", 1)]
    public async Task A_list_is_filtered_sorted_and_paged(string query, string rows, int total)
    {
        Add(new() { Destination = "Cork", Cost = 1 });
        Add(new() { Destination = "Bath", Cost = 2 });
        Add(new() { Destination = "Ayr", Cost = 3, Status = Status.Delivered });

        Answer api = (await Dispatcher.GetAsync($"/api/deliveries?{query}")).Is(OK);

        Assert.Equal((rows, total), (string.Join(' ', api.Json["items"]!.AsArray().Select(item => item!["destination"])), (int)api.Json["total"]!));
        Assert.Equal(rows, string.Join(' ', (await Dispatcher.GetAsync($"/overview?{query}")).Is(OK).Texts(".row")));
    }

    [Theory]
    [InlineData("status=lost", "status")]
    [InlineData("pageSize=11", "pageSize")]
    [InlineData("costFrom=1", "costFrom")]
    public async Task A_bad_parameter_or_a_hidden_field_gets_400(string query, string name)
    {
        AddOne();

        Answer page = (await Driver.GetAsync($"/overview?{query}")).Is(BadRequest);

        Assert.Equal([name], (await Driver.GetAsync($"/api/deliveries?{query}")).Is(BadRequest).Errors);
        Assert.StartsWith(name, page.Texts("li, .row").Single(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_minimal_apis_list_hides_fields_and_describes_its_parameters()
    {
        AddOne();

        Assert.DoesNotContain("987", (await Driver.GetAsync("/api/deliveries")).Is(OK).Text.Replace($"{Firm}", "", StringComparison.Ordinal), StringComparison.Ordinal);
        Assert.Equal(
            ["status", "costFrom", "costTo", "sort", "page", "pageSize"],
            (await Driver.GetAsync("/openapi/v1.json")).Is(OK).Json["paths"]!["/api/deliveries"]!["get"]!["parameters"]!.AsArray().Select(each => (string?)each!["name"]));
    }

    [Fact]
    public async Task A_mistake_in_an_endpoints_list_is_reported_as_it_is_mapped()
    {
        await using WebApplication app = WebApplication.CreateSlimBuilder().Build();

        PolicyException mistake = Assert.Throws<PolicyException>(() => app.MapGet("/", () => "").WithList<Delivery>(list => list.SortBy(d => d.Notes)));

        Assert.Contains("cannot be sorted", mistake.Message, StringComparison.Ordinal);
    }
}
