using System.Net;
using Microsoft.AspNetCore.Mvc;

namespace Behalf.Libraries.Tests;

/// <summary>Newtonsoft.Json cannot hide a field, so it is refused where this actor has something hidden in this value.</summary>
public sealed class NewtonsoftTests(NewtonsoftTests.App site) : IClassFixture<NewtonsoftTests.App>
{
    public static TheoryData<string> Forms => ["row", "list", "query", "stream", "nested", "json-row", "json-query"];

    [Theory]
    [MemberData(nameof(Forms))]
    public async Task A_row_is_written_for_those_who_can_read_all_of_it(string form)
    {
        Assert.Contains("\"amount\":55", await OkAsync(Member.Driver, $"/payslips/1/{form}"), StringComparison.Ordinal);
        Assert.Contains("\"amount\":987", await OkAsync(Member.Dispatcher, $"/payslips/2/{form}"), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    [InlineData("nested-query")]
    public async Task It_is_refused_to_anyone_else(string form)
    {
        (HttpStatusCode status, string text) = await site.GetAsync(Member.Driver, $"/payslips/2/{form}");

        Assert.Equal(HttpStatusCode.InternalServerError, status);
        Assert.Contains("without applying ReadableIf rules", text, StringComparison.Ordinal);
        Assert.DoesNotContain("987", text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_type_that_could_hold_a_hidden_field_is_written_where_it_holds_none() =>
        Assert.Equal("""[{"id":1,"name":"mill","deliveries":[]}]""", await OkAsync(Member.Driver, "/payslips/customers"));

    [Fact]
    public async Task A_projection_is_written_with_null_for_what_is_hidden() =>
        Assert.Equal("""[{"amount":55},{"amount":null}]""", await OkAsync(Member.Driver, "/payslips/amounts"));

    private async Task<string> OkAsync(Member member, string path)
    {
        (HttpStatusCode status, string text) = await site.GetAsync(member, path);
        Assert.True(status == HttpStatusCode.OK, $"{status}: {text}");
        return text;
    }

    public sealed class App() : Site(mvc => mvc.AddNewtonsoftJson());
}

[Route("payslips")]
public sealed class NewtonsoftController(AppDb db) : Controller
{
    [HttpGet("{id}/{form}")]
    public IActionResult Get(int id, string form)
    {
        IQueryable<Payslip> query = db.Payslips.Where(slip => slip.Id == id);
        return form switch
        {
            "row" => Ok(query.Single()),
            "list" => Ok(query.ToList()),
            "query" => Ok(query),
            "stream" => Ok(query.AsAsyncEnumerable().Select(slip => new { Slip = slip })),
            "nested" => Ok(new { Page = new Dictionary<string, object> { ["slips"] = query.ToArray() } }),
            "nested-query" => Ok(new { Slips = query }),
            "json-row" => Json(query.Single()),
            _ => Json(query),
        };
    }

    [HttpGet("customers")]
    public IQueryable<Customer> Customers() => db.Customers;

    [HttpGet("amounts")]
    public IActionResult Amounts() => Ok(db.Payslips.OrderBy(slip => slip.Id).Select(slip => new { Amount = (int?)slip.Amount }));
}
