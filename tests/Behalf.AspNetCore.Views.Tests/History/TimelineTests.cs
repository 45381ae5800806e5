namespace Behalf.AspNetCore.Views.Tests;

public sealed class TimelineTests(BareDepot apps) : ViewsTest(apps)
{
    [Fact]
    public async Task History_names_related_rows_holds_the_parts_entries_and_hides_what_the_actor_cannot_read()
    {
        (await Dispatcher.PatchAsync(Bridge, $$"""{ "budget": 1111, "mainTagId": {{Seed.Tags[0].Id}} }""")).Is(NoContent);
        (await Driver.PatchAsync(Bridge, $$"""{ "stages": [{ "id": {{Seed.Stages[0].Id}}, "hours": 5 }, { "id": {{Seed.Stages[1].Id}} }] }""")).Is(NoContent);

        Answer page = await PageAsync(Driver, $"{Bridge}/history");

        Assert.Equal(["Stage changed", "Changed"], page.Texts("li strong")[..2]);
        Assert.Equal([$"Driver-{Firm}", $"Dispatcher-{Firm}"], page.Texts("li b"));
        Assert.Equal(["Hours 1 5", "Main tag urgent red"], page.Texts(".change")[..2]);
        Assert.Contains("Milestones Start, 2/1/2026, plan", page.Texts(".change"));
        Assert.Contains("Tags red", page.Texts(".change"));
        Assert.DoesNotMatch("Budget|Rate|secret|Audit", page.Page.QuerySelector("main")!.TextContent);
    }

    [Fact]
    public async Task A_discriminator_is_not_shown_as_a_field()
    {
        int id = AddOne();

        Answer page = await PageAsync(Dispatcher, $"/revised/{id}/history");

        Assert.Contains("Discriminator", (await Dispatcher.GetAsync($"/revised/{id}/history")).Text, StringComparison.OrdinalIgnoreCase);
        Assert.Contains("Destination Hull", page.Texts(".change"));
        Assert.DoesNotContain(page.Texts(".change"), change => change.StartsWith("Discriminator", StringComparison.Ordinal));
    }

    [Fact]
    public async Task History_names_whoever_acted_as_another_and_for_whom_system_worked()
    {
        int id = Seed.Id;
        void Rename(string name)
        {
            using IServiceScope scope = App.Services.CreateScope();
            DepotDb db = scope.ServiceProvider.GetRequiredService<DepotDb>();
            db.Set<Project>().Find(id)!.Name = name;
            db.SaveChanges();
        }

        using (Current.As(new Member(new($"Driver-{Firm}") { Impersonator = "<support>" }, Firm, Role.Driver)))
        {
            Rename("One");
            using (Current.AsSystem("tidying"))
            {
                Rename("Two");
            }
        }

        Assert.Equal(
            [$"by the system for <support> acting as Driver-{Firm} (tidying)", $"by <support> acting as Driver-{Firm}", "by the system (test)"],
            (await PageAsync(Driver, $"{Bridge}/history")).Texts("strong + span")[..3]);
    }

    [Fact]
    public async Task Older_entries_are_a_link_away()
    {
        string path = $"/deliveries/{AddOne()}";
        (await Dispatcher.PatchAsync(path, """{ "destination": "York" }""")).Is(NoContent);

        string older = (await PageAsync(Driver, $"{path}/history?pageSize=1")).Page.QuerySelector("[rel=next]")!.GetAttribute("href")!;

        Assert.Equal(["Created"], (await PageAsync(Driver, older)).Texts("li strong"));
    }
}
