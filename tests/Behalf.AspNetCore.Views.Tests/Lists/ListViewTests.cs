namespace Behalf.AspNetCore.Views.Tests;

public sealed class ListViewTests(BareDepot apps) : ViewsTest(apps)
{
    [Fact]
    public async Task A_list_shows_only_the_columns_filters_and_sorts_that_the_actor_can_read()
    {
        (Answer office, Answer road) = (await PageAsync(Dispatcher, "/projects"), await PageAsync(Driver, "/projects"));

        Assert.Equal(["Name", "Slug", "Budget", "Votes", "Main tag", "Actions"], office.Texts("th"));
        Assert.Equal(["Bridge <b>", "bridge", "9876.50", "0", "urgent", "Edit"], office.Texts("td"));
        Assert.Equal(["Search", "Tags", "Tag", "Main tag", "Budget from", "Budget to", "Popular"], office.Texts(".filters label"));
        Assert.Equal(["Any", "red", "urgent"], road.Texts("[name=tags] option"));
        Assert.DoesNotMatch("(?i)budget|9876|secret", road.Page.Body!.TextContent + string.Concat(road.Page.Links.Select(link => link.OuterHtml)));
    }

    [Fact]
    public async Task A_field_that_is_hidden_on_some_rows_is_blank_on_those()
    {
        Add(new() { Destination = "Hull", Tip = 654 });
        Add(new() { Destination = "York", Tip = 321, Status = Status.InTransit });
        Add(new SecretDelivery { Destination = "Area 51" });

        Answer page = await PageAsync(Driver, "/deliveries");

        Assert.Equal(["321"], page.Texts("td[data-label=Tip]"));
        Assert.Matches(@"^Hull York Delivery \d+$", string.Join(' ', page.Texts("td.name")));
    }

    [Fact]
    public async Task Sort_links_the_pager_and_the_filter_form_keep_each_others_parameters()
    {
        Array.ForEach([.. "abc"], letter => Store(new Project { FirmId = Firm, Name = $"{letter} road", Slug = $"{letter}" }));

        Answer page = await PageAsync(Dispatcher, "/projects?q=road&sort=name&pageSize=1&page=2");

        Assert.Equal(["3 projects", "b road", "Page 2 of 3"], page.Texts(".toolbar p, td.name, .pager span"));
        Assert.Equal(
            ["?q=road&sort=-name&pageSize=1", "?q=road&sort=budget&pageSize=1", "?q=road&sort=name&pageSize=1&page=1", "?q=road&sort=name&pageSize=1&page=3"],
            page.Page.QuerySelectorAll(".sort, .pager a").Select(link => link.GetAttribute("href")!["/projects".Length..]));
        Assert.Equal(("road", "name", null), (page.Input("q"), page.Input("sort"), page.Input("page")));
    }

    [Fact]
    public async Task A_bad_parameter_is_explained_and_stays_in_its_control()
    {
        Answer page = (await Dispatcher.GetAsync("/projects?budgetFrom=%22%3Elots&sort=nothing", Client.Html)).Is(BadRequest);

        Assert.Equal(2, page.Texts(".errors li").Length);
        Assert.Equal(("\">lots", null), (page.Input("budgetFrom"), page.Input("sort")));
    }

    [Theory]
    [InlineData("Dispatcher", "/projects")]
    [InlineData("Auditor", "/projects")]
    [InlineData("Driver", Bridge + "/chores")]
    [InlineData("Driver", Bridge)]
    [InlineData("Driver", Bridge + "/edit")]
    [InlineData("Driver", Bridge + "/history")]
    public async Task More_rows_need_no_more_queries(string role, string path)
    {
        async Task AddAsync(int number)
        {
            Tag tag = Store(new Project { FirmId = Firm, Slug = $"p{number}", MainTag = new() { FirmId = Firm, Name = $"t{number}" } }).MainTag!;
            Store(new Chore { ProjectId = Seed.Id });
            Store(new Stage { ProjectId = Seed.Id });
            (await Dispatcher.PatchAsync(Bridge, $$"""{ "mainTagId": {{tag.Id}} }""")).Is(NoContent);
        }

        await AddAsync(0);
        await AddAsync(1);
        int few = await CountQueriesAsync(role, path);
        for (int number = 2; number < 8; number++)
        {
            await AddAsync(number);
        }

        Assert.InRange(await CountQueriesAsync(role, path), 1, few);
    }
}
