using Behalf.TestApps.Depot;
using Microsoft.EntityFrameworkCore;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.EntityFrameworkCore.Tests;

public sealed class SqliteListTests(DepotApps apps) : ListTests(apps, postgres: false);

public sealed class PostgresListTests(DepotApps apps) : ListTests(apps, postgres: true);

public abstract class ListTests(DepotApps apps, bool postgres) : DepotTest(apps, postgres)
{
    private int[] Rows => field ??=
    [
        Add(new() { Destination = "Hull 50% off", Cost = 9.5m, Tip = 9, Fragile = true, DueAt = Utc(1, 0), Address = new("Dock Street", "") }),
        Add(new() { Destination = "York_Road", Cost = 100, Tip = 5, Status = Status.InTransit, DueAt = Utc(1, 23), Driver = $"Driver-{Firm}" }),
        Add(new() { Destination = "École d'été", Cost = 250, Tip = 1, Status = Status.Delivered, DueAt = Utc(2, 0), Notes = [new() { Internal = "late" }] }),
        Add(new() { Destination = @"Dock\yard", Cost = 100, Tip = 0 }),
    ];

    [Theory]
    [InlineData("", "0123")]
    [InlineData("fragile=true", "0")]
    [InlineData("fragile=on", "0")]
    [InlineData("fragile=true&fragile=false", "0")]
    [InlineData("fragile=FALSE", "123")]
    [InlineData("status=open&status=delivered", "023")]
    [InlineData("status=in_transit,%20Delivered", "12")]
    [InlineData("%EF%BB%BF%20STATUS%20=%EF%BB%BF%20intransit%20", "1")]
    [InlineData("status=&costFrom=%20&q=&scope=&sort=&page=&pageSize=&utm_source=x", "0123")]
    [InlineData("costFrom=100", "123")]
    [InlineData("costFrom=9.6&costTo=100", "13")]
    [InlineData("dueAtTo=2026-03-01", "01")]
    [InlineData("dueAtFrom=2026-03-02T00:30%2B02:00&dueAtTo=2026-03-01T23:00Z", "1")]
    [InlineData("dueAtTo=9999-12-31", "012")]
    [InlineData("q=%25", "0")]
    [InlineData("q=_", "1")]
    [InlineData("q=%5C", "3")]
    [InlineData("q=HULL", "0")]
    [InlineData("q=École%20D'", "2")]
    [InlineData("q=dock", "03")]
    [InlineData("q=ÉTÉ%20école", "2")]
    [InlineData("q=street%20%20HULL", "0")]
    [InlineData("q=dock%20york", "")]
    [InlineData("q=%22dock%20street%22", "0")]
    [InlineData("q=%22street%20dock%22", "")]
    [InlineData("q=абвгдеёжзийклмнопрстуфхцчшщъыьэюяαβγδεζηθικλμνξοπρστυφχψω", "")]
    [InlineData("street=dock", "0")]
    [InlineData("scope=DEAR", "2")]
    [InlineData("scope=tipped&scope=flagged", "2")]
    [InlineData("scope=tipped&status=open,intransit&costTo=100&q=r&sort=-id", "10")]
    [InlineData("sort=-cost", "2130")]
    [InlineData("sort=+COST", "0132")]
    [InlineData("sort=cost,-id", "0312")]
    [InlineData("sort=-gratuity&pageSize=3&page=2", "3")]
    public async Task Filters_scopes_and_sorts_combine(string query, string rows) => Assert.Equal(rows, await RowsAsync(Dispatcher, query));

    [Theory]
    [InlineData("fragile=perhaps", "fragile")]
    [InlineData("status=lost", "status")]
    [InlineData("status=7", "status")]
    [InlineData("costFrom=1,000", "costFrom")]
    [InlineData("costTo=1e99", "costTo")]
    [InlineData("costTo=1&costTo=2", "costTo")]
    [InlineData("dueAtFrom=01/02/2026", "dueAtFrom")]
    [InlineData("q=a%00", "q")]
    [InlineData("q=K%F6ln", "q")]
    [InlineData("scope=everything", "scope")]
    [InlineData("sort=firmId", "sort")]
    [InlineData("sort=-", "sort")]
    [InlineData("page=0", "page")]
    [InlineData("page=2147483647", "page")]
    [InlineData("page=two", "page")]
    [InlineData("pageSize=21", "pageSize")]
    public async Task A_bad_parameter_gets_a_400_that_names_it(string query, string name) =>
        Assert.Equal([name], (await Dispatcher.GetAsync($"/deliveries?{query}")).Is(BadRequest).Errors);

    [Fact]
    public async Task Too_many_values_and_too_long_a_text_are_refused()
    {
        Assert.Contains("at most 100", (await Dispatcher.GetAsync($"/deliveries?status={string.Join(',', Enumerable.Range(0, 101))}"))
            .Is(BadRequest).Text, StringComparison.Ordinal);
        Assert.Equal(["q"], (await Dispatcher.GetAsync($"/deliveries?q={new string('x', 501)}")).Is(BadRequest).Errors);
    }

    [Theory]
    [InlineData("costFrom=100", "costFrom")]
    [InlineData("street=dock", "street")]
    [InlineData("sort=-cost", "sort")]
    [InlineData("scope=dear", "scope")]
    [InlineData("scope=flagged", "scope")]
    public async Task A_filter_or_sort_on_a_hidden_field_is_refused(string query, string name) =>
        Assert.Equal([name], (await Driver.GetAsync($"/deliveries?{query}")).Is(BadRequest).Errors);

    [Theory]
    [InlineData("gratuityFrom=5", "1")]
    [InlineData("gratuityTo=5", "12")]
    [InlineData("scope=tipped", "12")]
    [InlineData("sort=gratuity", "2103")]
    [InlineData("sort=-gratuity", "1203")]
    [InlineData("q=dock", "3")]
    [InlineData("scope=mine", "1")]
    public async Task A_field_counts_only_on_the_rows_where_the_actor_can_read_it(string query, string rows) =>
        Assert.Equal(rows, await RowsAsync(Driver, query));

    [Fact]
    public async Task A_rule_of_a_derived_type_hides_the_field_from_filters_on_the_base_type()
    {
        int plain = Add(new() { Destination = "Zeal" });
        int secret = Add(new SecretDelivery { Destination = "Area Zeal" });

        Assert.Equal([plain], (await Driver.GetAsync("/deliveries?q=zeal")).Ids);
        Assert.Equal([plain, secret], (await Driver.GetAsync("/deliveries?sort=destination")).Ids.Intersect([plain, secret]));
        Assert.Equal([secret, plain], (await Dispatcher.GetAsync("/deliveries?q=zeal&sort=destination")).Ids);
    }

    [Fact]
    public async Task The_default_sort_depends_on_the_actor_and_is_skipped_where_it_reads_a_hidden_field()
    {
        Assert.Equal("2130", await RowsAsync(await ClientAsync($"Auditor-{Firm}"), ""));
        Assert.Equal("0123", await RowsAsync(Driver, ""));
    }

    [Fact]
    public async Task Pages_of_equal_values_hold_each_row_once_and_count_them_all()
    {
        int[] ids = [.. Enumerable.Range(0, 12).Select(_ => AddOne())];

        // PostgreSQL moves a changed row to the end of its table.
        (await Dispatcher.PatchAsync($"/deliveries/{ids[0]}", """{ "remark": "moved" }""")).Is(NoContent);
        Answer[] pages = await Task.WhenAll(Enumerable.Range(1, 3).Select(page => Dispatcher.GetAsync($"/deliveries?costFrom=900&sort=-cost&page={page}")));

        Assert.Equal([ids[..10], ids[10..], []], pages.Select(page => page.Ids));
        Assert.All(pages, page => Assert.Equal(12, (int)page.Json["total"]!));
        Assert.Equal("2 of 3", (await Dispatcher.GetAsync("/deliveries?costFrom=900&page=2&pageSize=5", Client.Html)).Page.QuerySelector("#pages")!.TextContent);
    }

    [Fact]
    public async Task A_list_runs_one_query_for_its_page_and_one_for_its_total()
    {
        _ = Rows;

        (await Dispatcher.GetAsync("/board?status=open&pageSize=1", "Accept: text/csv")).Is(NotAcceptable);

        string[] queries = [.. App.Commands.Where(command => command.User == $"Dispatcher-{Firm}").Select(command => command.Sql)];
        Assert.Equal(2, queries.Length);
        Assert.All(queries, sql => Assert.Contains("\"Status\" = @", sql, StringComparison.Ordinal));
        Assert.Contains("LIMIT", queries[0], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_controller_that_is_not_a_resource_can_list()
    {
        int delivered = Rows[2];

        Assert.Equal([delivered], (await Dispatcher.GetAsync("/board?status=delivered")).Ids);
    }

    [Fact]
    public async Task A_browser_gets_the_list_page_with_the_error() =>
        Assert.Contains("costFrom must be a number", (await Dispatcher.GetAsync("/deliveries?costFrom=x", Client.Html))
            .Is(BadRequest).Page.QuerySelector("li")!.TextContent, StringComparison.Ordinal);

    private static DateTime Utc(int day, int hour) => new(2026, 3, day, hour, 0, 0, DateTimeKind.Utc);

    /// <summary>The places in <see cref="Rows"/> of the rows listed.</summary>
    private async Task<string> RowsAsync(Client client, string query)
    {
        int[] rows = Rows;
        return string.Concat((await client.GetAsync($"/deliveries?{query}")).Ids.Select(id => Array.IndexOf(rows, id)));
    }
}
