using System.Text;
using System.Text.Json.Nodes;
using Behalf.TestApps.Depot;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Formatters;
using Microsoft.AspNetCore.Mvc.Infrastructure;
using Microsoft.EntityFrameworkCore;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.Tests;

public sealed class HiddenFieldTests(DepotApps apps) : DepotTest(apps)
{
    private static readonly string[] Hidden = ["987.5", "654321", "Dock Street", "office only"];

    [Theory]
    [InlineData("ok")]
    [InlineData("json")]
    [InlineData("own-options")]
    [InlineData("wrapped")]
    [InlineData("boxed")]
    [InlineData("proxy")]
    [InlineData("respond")]
    [InlineData("respond", Client.Xml)]
    public async Task Hidden_fields_are_absent_at_any_depth(string way, params string[] headers)
    {
        int id = Add(new()
        {
            Destination = "Hull",
            Cost = 987.5m,
            Tip = 654321,
            Address = new("Dock Street", "Kingston"),
            Notes = [new() { Text = "for all", Internal = "office only" }]
        });

        string all = (await Dispatcher.GetAsync($"/plain/{id}/{way}", headers)).Is(OK).Text;
        string some = (await Driver.GetAsync($"/plain/{id}/{way}", headers)).Is(OK).Text;

        Assert.All(Hidden, value => Assert.Contains(value, all, StringComparison.Ordinal));
        Assert.All([.. Hidden, "cost", "gratuity", "street", "internal"], value => Assert.DoesNotContain(value, some, StringComparison.OrdinalIgnoreCase));
        Assert.All(["Hull", "Kingston", "for all"], value => Assert.Contains(value, some, StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_minimal_api_result_hides_fields()
    {
        Assert.Equal(5, (int)(await Dispatcher.GetAsync("/minimal/5")).Json["cost"]!);
        Assert.False((await Driver.GetAsync("/minimal/5")).Is(OK).Json.ContainsKey("cost"));
    }

    [Fact]
    public async Task Each_row_of_a_list_is_judged_by_its_own_type_and_values()
    {
        int[] ids = [Add(new() { Destination = "Hull" }), Add(new SecretDelivery { Destination = "York", Status = Status.InTransit })];

        IEnumerable<JsonObject> items = (await Driver.GetAsync("/deliveries")).Json["items"]!.AsArray().Select(item => item!.AsObject())
            .Where(item => ids.Contains((int)item["id"]!));

        Assert.Equal([(true, false), (false, true)], items.Select(item => (item.ContainsKey("destination"), item.ContainsKey("gratuity"))));
    }

    [Fact]
    public async Task Mvcs_xml_formatter_writes_no_row_that_hides_a_field()
    {
        int id = AddOne();

        (await Driver.GetAsync($"/plain/{id}/boxed", Client.Xml)).Is(NotAcceptable);
        Assert.Equal("application/xml", (await Driver.GetAsync($"/plain/{id}/harmless", Client.Xml)).Is(OK).MediaType);
    }

    [Fact]
    public async Task Another_json_serializer_writes_no_row_that_hides_a_field()
    {
        await using DepotApp app = await DepotApp.StartAsync(postgres: false, mvc => mvc
            .AddMvcOptions(options => options.OutputFormatters.Insert(0, new OtherSerializer())).Services.AddSingleton<IActionResultExecutor<JsonResult>,
                OtherSerializer>());
        using Client client = await Client.SignInAsync(app, "Dispatcher-1");
        using Client driver = await Client.SignInAsync(app, "Driver-1");
        JsonNode id = (await client.PostAsync("/deliveries", """{ "destination": "Hull" }""")).Is(Created).Json["id"]!;

        foreach (string way in new[] { "ok", "json", "wrapped", "boxed", "lazy" })
        {
            (await driver.GetAsync($"/plain/{id}/{way}")).Is(InternalServerError);
            (await client.GetAsync($"/plain/{id}/{way}")).Is(OK);
        }

        Assert.All(app.Failures, failure => Assert.Matches("^OtherSerializer would write .* without applying ReadableIf rules", failure.Message));
        Assert.Equal("Box", (await driver.GetAsync($"/plain/{id}/harmless")).Is(OK).Text);
    }

    /// <summary>Plugs into the two places that AddNewtonsoftJson does.</summary>
    public sealed class OtherSerializer : TextOutputFormatter, IActionResultExecutor<JsonResult>
    {
        public OtherSerializer()
        {
            SupportedMediaTypes.Add("application/json");
            SupportedEncodings.Add(Encoding.UTF8);
        }

        public override Task WriteResponseBodyAsync(OutputFormatterWriteContext context, Encoding selectedEncoding) =>
            context.HttpContext.Response.WriteAsync(context.Object!.GetType().Name);

        public Task ExecuteAsync(ActionContext context, JsonResult result) => context.HttpContext.Response.WriteAsync(result.Value!.GetType().Name);
    }
}
