using System.Net;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.OData;
using Microsoft.AspNetCore.OData.Query;
using Microsoft.AspNetCore.OData.Routing.Controllers;
using Microsoft.OData.Edm;
using Microsoft.OData.ModelBuilder;

namespace Behalf.Libraries.Tests;

/// <summary>
/// Below /plain there is no EDM route. Below /odata there is one, and below /required one whose cost cannot be null.
/// Below /minimal are minimal APIs that answer in OData's format.
/// </summary>
public sealed class ODataTests(ODataTests.App site) : IClassFixture<ODataTests.App>
{
    private static readonly string[] Routes = ["odata", "plain", "minimal"];

    public static TheoryData<string, string> Selections => OnEachRoute(
    [
        "Deliveries?$select=Id,Cost",
        "Deliveries?$select=Cost&$filter=Weight gt 3&$orderby=Weight desc&$top=1&$count=true",
        "Customers?$expand=Deliveries($select=Cost)",
        "Customers?$select=Name&$expand=Deliveries($select=Id,Cost;$filter=Weight gt 3)",
        "Deliveries?$select=Cost&$expand=Customer",
    ]);

    public static TheoryData<string, string> Uses => OnEachRoute(
    [
        "Deliveries?$select=Id&$filter=Cost gt 987.3",
        "Deliveries?$select=Id&$orderby=Cost",
        "Deliveries?$select=Id,Twice&$compute=Cost mul 2 as Twice",
        "Deliveries?$apply=aggregate(Cost with sum as Total)",
        "Deliveries?$apply=groupby((Cost))",
        "Deliveries?$apply=groupby((Customer/Name),aggregate(Cost with max as Most))",
        "Deliveries?$apply=filter(Cost gt 987.3)/aggregate($count as Count)",
        "Customers?$filter=Deliveries/any(d: d/Cost gt 987.3)",
        "Customers?$expand=Deliveries($select=Id;$filter=Cost gt 987.3)",
        "Customers?$expand=Deliveries($select=Id;$orderby=Cost)",
        "Customers?$expand=Deliveries",
        "Deliveries?$expand=Customer",
        "Deliveries?$select=*",
    ]);

    public static TheoryData<string, string> Others => OnEachRoute(
    [
        "Customers",
        "Customers?$filter=Deliveries/any(d: d/Weight gt 3)",
        "Customers?$expand=Deliveries($select=Weight)",
        "Deliveries?$select=Id,Weight&$orderby=Weight desc",
        "Deliveries?$apply=aggregate(Weight with sum as Total)",
        "Deliveries?$apply=groupby((Customer/Name),aggregate(Weight with max as Most))",
    ]);

    [Theory]
    [MemberData(nameof(Selections))]
    public async Task A_selected_cost_is_null_for_a_driver(string route, string query)
    {
        string some = await OkAsync(Member.Driver, route, query);

        Assert.Contains("\"Cost\":null", some, StringComparison.OrdinalIgnoreCase);
        Assert.DoesNotContain("987.", some, StringComparison.Ordinal);
        Assert.Contains("987.", await OkAsync(Member.Dispatcher, route, query), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Uses))]
    [InlineData("required", "Deliveries?$select=Id,Cost")]
    [InlineData("required", "Customers?$expand=Deliveries($select=Cost)")]
    public async Task Any_other_use_of_the_cost_is_refused_to_a_driver(string route, string query)
    {
        (HttpStatusCode status, string text) = await site.GetAsync(Member.Driver, $"/{route}/{query}");

        Assert.True(status == HttpStatusCode.Forbidden, $"{status}: {text}");
        await OkAsync(Member.Dispatcher, route, query);
    }

    [Theory]
    [MemberData(nameof(Others))]
    [InlineData("required", "Deliveries?$select=Id,Weight")]
    public async Task A_query_that_leaves_the_cost_alone_answers_a_driver_as_it_does_anyone(string route, string query) =>
        Assert.Equal(await OkAsync(Member.Dispatcher, route, query), await OkAsync(Member.Driver, route, query));

    [Theory]
    [InlineData("odata")]
    [InlineData("minimal")]
    public async Task Whole_rows_with_a_hidden_cost_are_refused_where_OData_would_write_them(string route)
    {
        (HttpStatusCode status, string text) = await site.GetAsync(Member.Driver, $"/{route}/Deliveries");

        Assert.Equal(HttpStatusCode.InternalServerError, status);
        Assert.Contains("would write Delivery", text, StringComparison.Ordinal);
        Assert.Contains("987.5", await OkAsync(Member.Dispatcher, route, "Deliveries"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Whole_rows_lose_the_cost_in_plain_json() =>
        Assert.DoesNotContain("cost", await OkAsync(Member.Driver, "plain", "Deliveries"), StringComparison.OrdinalIgnoreCase);

    [Fact]
    public async Task A_page_of_rows_that_hide_nothing_keeps_its_link_to_the_next()
    {
        string page = await OkAsync(Member.Driver, "odata", "Payslips");

        Assert.Contains("\"Amount\":55", page, StringComparison.Ordinal);
        Assert.Contains("@odata.nextLink", page, StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.InternalServerError, (await site.GetAsync(Member.Driver, "/odata/Payslips?$skip=1")).Status);
    }

    // OData cannot write the result of $apply from a minimal API.
    private static TheoryData<string, string> OnEachRoute(string[] queries) =>
    [
        .. from route in Routes
           from query in queries
           where route != "minimal" || !query.Contains("$apply", StringComparison.Ordinal)
           select (route, query),
    ];

    private async Task<string> OkAsync(Member member, string route, string query)
    {
        (HttpStatusCode status, string text) = await site.GetAsync(member, $"/{route}/{query}");
        Assert.True(status == HttpStatusCode.OK, $"{member.Key.User} got {status}: {text}");
        return text;
    }

    public sealed class App() : Site(AddRoutes, map: MapMinimalApis)
    {
        private static void AddRoutes(IMvcBuilder mvc) => mvc
            .AddOData(odata => odata.EnableQueryFeatures()
                .AddRouteComponents("odata", Edm(costMayBeNull: true))
                .AddRouteComponents("required", Edm(costMayBeNull: false)))
            .Services.AddOData(odata => odata.EnableAll());

        private static void MapMinimalApis(IEndpointRouteBuilder routes)
        {
            RouteGroupBuilder minimal = routes.MapGroup("minimal").WithODataModel(Edm(costMayBeNull: true)).WithODataResult();
            minimal.MapGet("Deliveries", (AppDb db) => db.Deliveries).AddODataQueryEndpointFilter();
            minimal.MapGet("Customers", (AppDb db) => db.Customers).AddODataQueryEndpointFilter();
        }

        private static IEdmModel Edm(bool costMayBeNull)
        {
            var model = new ODataConventionModelBuilder();
            model.EntitySet<Delivery>("Deliveries").EntityType.Property(d => d.Cost).NullableProperty = costMayBeNull;
            model.EntitySet<Customer>("Customers");
            model.EntitySet<Payslip>("Payslips");
            return model.GetEdmModel();
        }
    }
}

public sealed class DeliveriesController(AppDb db) : ODataController
{
    [EnableQuery]
    public IQueryable<Delivery> Get() => db.Deliveries;
}

public sealed class CustomersController(AppDb db) : ODataController
{
    [EnableQuery]
    public IQueryable<Customer> Get() => db.Customers;
}

public sealed class PayslipsController(AppDb db) : ODataController
{
    [EnableQuery(PageSize = 1)]
    public IQueryable<Payslip> Get() => db.Payslips;
}

[Route("plain")]
public sealed class PlainController(AppDb db) : ControllerBase
{
    [EnableQuery]
    [HttpGet("Deliveries")]
    public IQueryable<Delivery> Deliveries() => db.Deliveries;

    [EnableQuery]
    [HttpGet("Customers")]
    public IQueryable<Customer> Customers() => db.Customers;
}
