using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Behalf.Resources.Tests;

public sealed partial class OtherExitTests(DepotApps apps) : DepotTest(apps)
{
    private static readonly JsonSerializerOptions Own = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseUpper };

    private static Delivery Row => new() { Destination = "Hull", Cost = 987.5m, Address = new("987 Dock Street", "Kingston"), Notes = [new()] };

    internal static void Map(WebApplication app)
    {
        app.MapGet("/exits/plain", () => Results.Json(Row, statusCode: 202)).RequireActor();
        app.MapGet("/exits/own", () => Results.Json(Row, Own, statusCode: 202)).RequireActor();
        RouteGroupBuilder group = app.MapGroup("/exits").RequireActor();
        group.MapGet("typed", () => TypedResults.Json(Row, Own, statusCode: 202));
        group.MapGet("generated", () => Task.FromResult(Results.Json(Row, Contracts.Default.Delivery, statusCode: 202)));
        group.MapGet("context", () => Results.Json(Row, Contracts.Default, statusCode: 202));
        group.MapGet("union", Results<NotFound, JsonHttpResult<Delivery>> () => TypedResults.Json(Row, Own, statusCode: 202));
    }

    [Theory]
    [InlineData("plain", "destination")]
    [InlineData("own", "DESTINATION")]
    [InlineData("typed", "DESTINATION")]
    [InlineData("generated", "Destination")]
    [InlineData("context", "Destination")]
    [InlineData("union", "DESTINATION")]
    [InlineData("action", "DESTINATION")]
    public async Task A_json_result_hides_fields_and_keeps_its_own_options_and_status(string way, string name)
    {
        Answer some = (await Driver.GetAsync($"/exits/{way}")).Is(System.Net.HttpStatusCode.Accepted);

        Assert.Equal("Hull", (string?)some.Json[name]);
        Assert.DoesNotContain("987", some.Text, StringComparison.Ordinal);
        Assert.Contains("987.5", (await Dispatcher.GetAsync($"/exits/{way}")).Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("display")]
    [InlineData("editor")]
    [InlineData("text")]
    [InlineData("value")]
    [InlineData("box")]
    [InlineData("area")]
    [InlineData("hidden")]
    [InlineData("radio")]
    [InlineData("select")]
    [InlineData("loop")]
    [InlineData("part")]
    public async Task An_html_helper_renders_nothing_for_a_hidden_field(string helper)
    {
        string some = (await Driver.GetAsync($"/exits/html/{helper}")).Is(OK).Text;

        Assert.Contains("Hull", some, StringComparison.Ordinal);
        Assert.DoesNotContain("987", some, StringComparison.Ordinal);
        Assert.Contains("987", (await Dispatcher.GetAsync($"/exits/html/{helper}")).Is(OK).Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_template_for_a_whole_row_leaves_out_the_fields_that_have_rules()
    {
        string page = (await Driver.GetAsync("/exits/html/whole")).Is(OK).Text;

        Assert.Contains("Fragile", page, StringComparison.Ordinal);
        Assert.DoesNotContain("987", page, StringComparison.Ordinal);
    }

    [JsonSerializable(typeof(Delivery))]
    private sealed partial class Contracts : JsonSerializerContext;

    internal static IResult OwnJson() => Results.Json(Row, Own, statusCode: 202);

    internal static Delivery Sample() => Row;
}

[Authorize]
[Route("exits")]
public sealed class ExitsController : Controller
{
    [HttpGet("action")]
    public IResult AsResult() => OtherExitTests.OwnJson();

    [HttpGet("html/{helper}")]
    public IActionResult Helpers(string helper)
    {
        ViewData["Helper"] = helper;
        return View(OtherExitTests.Sample());
    }
}
