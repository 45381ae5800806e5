using System.Text.Json.Nodes;
using Behalf.TestApps.Depot;
using Microsoft.EntityFrameworkCore;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.EntityFrameworkCore.Tests;

public sealed class SqliteRelationTests(DepotApps apps) : RelationTests(apps, postgres: false);

public sealed class PostgresRelationTests(DepotApps apps) : RelationTests(apps, postgres: true);

public abstract class RelationTests(DepotApps apps, bool postgres) : DepotTest(apps, postgres)
{
    private const string AsJson = "Accept: application/json";

    private Project Seed => field ??= Store(new Project
    {
        FirmId = Firm,
        Name = "Bridge",
        Slug = "bridge",
        Tags = [new() { FirmId = Firm, Name = "red" }, new() { FirmId = Firm, Name = "secret", Internal = true }],
        Stages = [new() { Title = "Dig", Hours = 1, Rate = 5 }, new() { Title = "Pour", Hours = 2 }, new() { Title = "Audit", Internal = true }],
        Contacts = [new() { Name = "Site", Phone = "1" }],
        Milestones = [new() { Name = "A", Source = "a" }, new() { Name = "B", Source = "b" }, new() { Name = "C", Source = "c" }],
        Risks = [new() { Name = "Flood" }],
    });

    private string Path => $"/projects/{Seed.Slug}";

    private Tag Blue => field ??= Store(new Tag { FirmId = Firm, Name = "blue" });

    private Project Row => App.AsSystem(db =>
        db.Set<Project>().AsNoTracking().Include(p => p.Tags).Include(p => p.Stages).AsSplitQuery().OrderBy(p => p.Id).Last(p => p.FirmId == Firm));

    private string Tags => string.Join(' ', Row.Tags.Select(tag => tag.Name).Order());

    private string Stages => string.Join(' ', Row.Stages.Select(stage => $"{stage.Title}:{stage.Hours}").Order());

    [Fact]
    public async Task Links_are_set_by_their_keys_and_one_that_the_actor_cannot_see_stays()
    {
        Answer saved = (await Driver.PatchAsync(Path, $$"""{ "tags": [{{Blue.Id}}, "{{Blue.Id}}"] }""")).Is(NoContent);
        Assert.Equal(("blue secret", "True False"), (Tags, saved.Headers.GetValues("X-Changed").Single()));

        (await Driver.SubmitAsync(Path, $"Tags=&Tags={Blue.Id}&Tags={Seed.Tags[0].Id}")).Is(SeeOther);
        (await Driver.SubmitAsync(Path, "Name=Other")).Is(SeeOther);
        Assert.Equal("blue red secret", Tags);

        (await Driver.SubmitAsync(Path, "Tags=")).Is(SeeOther);
        Assert.Equal("secret", Tags);
    }

    [Fact]
    public async Task A_hidden_a_foreign_and_a_missing_key_get_the_same_answer()
    {
        string[] keys = [$"{Seed.Tags[1].Id}", $"{Store(new Tag { FirmId = Firm + 1 }).Id}", "999999", "\"x\"", "null"];

        Answer[] answers = await Task.WhenAll(keys.Select(key => Driver.PatchAsync(Path, $$"""{ "tags": [{{key}}] }""")));

        Assert.Single(answers.Select(answer => answer.Is(UnprocessableEntity).Json["errors"]!["tags"]!.ToJsonString()).Distinct());
        Assert.Equal("red secret", Tags);
    }

    [Fact]
    public async Task A_link_that_the_other_end_refuses_is_refused_by_name()
    {
        int locked = Store(new Tag { FirmId = Firm, Name = "locked", Locked = true }).Id;

        Assert.Equal(["tags"], (await Dispatcher.PatchAsync(Path, $$"""{ "tags": [{{locked}}] }""")).Is(UnprocessableEntity).Errors);
        Assert.Equal("red secret", Tags);
    }

    [Fact]
    public async Task A_row_is_created_with_its_links_parts_and_owned_items()
    {
        (await Dispatcher.PostAsync("/projects", $$"""
            { "name": "New", "slug": "n", "tags": [{{Blue.Id}}], "stages": [{ "id": 0, "title": "Plan", "hours": 3 }],
              "contacts": [{ "name": "Gate" }], "milestones": [{ "name": "M", "due": "2026-02-01" }], "risks": [{ "name": "Wind" }] }
            """)).Is(Created);

        Assert.Equal(("blue", "Plan:3", "Gate", new DateOnly(2026, 2, 1), "Wind"), (Tags, Stages, Row.Contacts.Single().Name, Row.Milestones.Single().Due, Row.Risks.Single().Name));
    }

    [Fact]
    public async Task Json_adds_changes_and_removes_parts_and_leaves_those_that_the_actor_cannot_see()
    {
        Answer saved = (await Driver.PatchAsync(Path, $$"""{ "stages": [{ "id": {{Seed.Stages[0].Id}}, "hours": 9 }, { "title": "Paint" }] }""")).Is(NoContent);

        Assert.Equal(("Audit:0 Dig:9 Paint:0", 5m), (Stages, Row.Stages.Single(stage => stage.Title == "Dig").Rate));
        Assert.Equal("False True", saved.Headers.GetValues("X-Changed").Single());
    }

    [Fact]
    public async Task A_form_adds_changes_and_removes_parts_and_skips_its_spare_rows()
    {
        (await Driver.SubmitAsync(
            Path,
            $"Stages[0].Id={Seed.Stages[0].Id}&Stages[0].Hours=9&Stages[1].Id={Seed.Stages[1].Id}&Stages[1].Title=&Stages[1]._remove=true"
            + "&Stages[7].Id=0&Stages[7].Title=Paint&Stages[8].Title=&Stages[8].Hours=&Stages[8].Done=false")).Is(SeeOther);

        Assert.Equal("Audit:0 Dig:9 Paint:0", Stages);
    }

    [Fact]
    public async Task Owned_items_are_told_apart_by_their_key_or_else_by_their_values_or_their_place()
    {
        (await Driver.PatchAsync(Path, $$"""
            { "contacts": [{ "id": "{{Seed.Contacts[0].Id}}", "name": "Yard" }, { "name": "Gate" }],
              "milestones": [{ "name": "C" }, { "name": "A" }], "risks": [{ "name": "Fire" }, { "name": "Wind" }] }
            """)).Is(NoContent);
        Assert.Equal(["Gate:", "Yard:1"], Row.Contacts.Select(contact => $"{contact.Name}:{contact.Phone}").Order());
        Assert.Equal(["C:c", "A:a"], Row.Milestones.Select(milestone => $"{milestone.Name}:{milestone.Source}"));
        Assert.Equal(["Fire", "Wind"], Row.Risks.Select(risk => risk.Name));

        (await Driver.SubmitAsync(Path, "Contacts=&Milestones[1].Name=Z&Milestones[2].Name=N&Risks[0].Name=Ice&Risks[1]._remove=on")).Is(SeeOther);
        Assert.Empty(Row.Contacts);
        Assert.Equal(["Z:a", "N:"], Row.Milestones.Select(milestone => $"{milestone.Name}:{milestone.Source}"));
        Assert.Equal(["Ice"], Row.Risks.Select(risk => risk.Name));

        (await Driver.PatchAsync(Path, """{ "milestones": [{ "name": "N" }, { "name": "Z" }] }""")).Is(NoContent);
        Assert.Equal(["N:", "Z:a"], Row.Milestones.Select(milestone => $"{milestone.Name}:{milestone.Source}"));
    }

    [Theory]
    [InlineData("""{ "stages": [{ "title": "" }] }""", "stages[0].title")]
    [InlineData("""{ "stages": [{ "id": DIG }, { "title": "x", "hours": "many" }] }""", "stages[1].hours")]
    [InlineData("""{ "stages": [{ "id": DIG, "rate": 5 }] }""", "stages[0].rate")]
    [InlineData("""{ "stages": [{ "id": DIG }, { "id": DIG }] }""", "stages[1]")]
    [InlineData("""{ "stages": [{ "id": AUDIT, "title": "Mine" }] }""", "stages[0]")]
    [InlineData("""{ "stages": [{ "id": FOREIGN, "title": "Mine" }] }""", "stages[0]")]
    [InlineData("""{ "stages": [{"title":"1"},{"title":"2"},{"title":"3"},{"title":"4"},{"title":"5"},{"title":"6"}] }""", "stages")]
    [InlineData("""{ "stages": [1] }""", "stages")]
    [InlineData("""{ "stages": null }""", "stages")]
    [InlineData("""{ "milestones": [{ "name": "A", "source": "mine" }] }""", "milestones[0].source")]
    public async Task A_bad_part_gets_an_error_that_names_it_and_nothing_is_saved(string json, string name)
    {
        int foreign = Store(new Project { FirmId = Firm + 1, Slug = $"f{Firm}", Stages = [new()] }).Stages[0].Id;
        json = json.Replace("DIG", $"{Seed.Stages[0].Id}", StringComparison.Ordinal)
            .Replace("AUDIT", $"{Seed.Stages[2].Id}", StringComparison.Ordinal)
            .Replace("FOREIGN", $"{foreign}", StringComparison.Ordinal);

        Assert.Equal([name], (await Driver.PatchAsync(Path, json)).Is(UnprocessableEntity).Errors);
        Assert.Equal("Audit:0 Dig:1 Pour:2", Stages);
    }

    [Fact]
    public async Task A_parts_own_rules_judge_it()
    {
        (await Driver.PatchAsync(Path, $$"""{ "stages": [{ "id": {{Seed.Stages[0].Id}}, "done": true }] }""")).Is(NoContent);

        Assert.Equal("A finished stage stays.", (string?)(await Driver.PatchAsync(Path, """{ "stages": [] }""")).Is(Forbidden).Json["detail"]);
        (await (await ClientAsync($"Auditor-{Firm}")).PatchAsync(Path, """{ "stages": [{ "title": "x" }] }""")).Is(Forbidden);
        Assert.Equal("Audit:0 Dig:1", Stages);
    }

    [Fact]
    public async Task What_a_row_or_a_list_gives_can_be_sent_back_with_or_without_a_change()
    {
        JsonObject shown = (await Driver.GetAsync(Path)).Json;
        JsonNode listed = (await Driver.GetAsync("/projects")).Json["items"]![0]!;
        Assert.Equal("False False", (await Driver.PutAsync(Path, listed.ToJsonString())).Is(NoContent).Headers.GetValues("X-Changed").Single());

        shown["stages"]!.AsArray().Single(stage => (string?)stage!["title"] == "Dig")!["hours"] = 7;
        shown["milestones"]![1]!["name"] = "B2";
        shown["tags"]!.AsArray().Add(Blue.Id);
        (await Driver.PutAsync(Path, shown.ToJsonString())).Is(NoContent);

        Assert.Equal(("blue red secret", "Audit:0 Dig:7 Pour:2", "B2 b"), (Tags, Stages, $"{Row.Milestones[1].Name} {Row.Milestones[1].Source}"));
    }

    [Theory]
    [InlineData("""{ "tags": [] }""")]
    [InlineData("""{ "stages": [{ "id": DIG, "hours": 8 }, { "id": POUR }, { "id": AUDIT }] }""")]
    [InlineData("""{ "contacts": [] }""")]
    [InlineData("""{ "milestones": [{ "name": "B" }, { "name": "A" }, { "name": "C" }] }""")]
    [InlineData("""{ "risks": [] }""")]
    public async Task A_change_to_a_collection_makes_a_form_and_an_etag_stale(string json)
    {
        (string form, string ifMatch) = await VersionsAsync();

        (await Dispatcher.PatchAsync(Path, WithStages(json))).Is(NoContent);

        (await Driver.SubmitAsync(Path, $"Name=Late&{form}", AsJson)).Is(Conflict);
        (await Driver.PatchAsync(Path, "{}", ifMatch)).Is(PreconditionFailed);
    }

    [Fact]
    public async Task A_change_that_the_actor_cannot_see_does_not()
    {
        (string form, string ifMatch) = await VersionsAsync();

        (await Dispatcher.PatchAsync(Path, WithStages($$"""{ "tags": [{{Seed.Tags[0].Id}}], "stages": [{ "id": DIG, "rate": 6 }, { "id": POUR }] }"""))).Is(NoContent);

        (await Driver.PatchAsync(Path, "{}", ifMatch)).Is(NoContent);
        (await Driver.SubmitAsync(Path, $"Tags={Blue.Id}&Stages[0].Title=Only&Contacts=&{form}")).Is(SeeOther);
        Assert.Equal(("blue", "Only:0"), (Tags, Stages));
    }

    [Fact]
    public async Task Of_two_forms_that_change_only_links_one_is_saved()
    {
        (string form, _) = await VersionsAsync();
        int[] tags = [Blue.Id, Store(new Tag { FirmId = Firm, Name = "green" }).Id];
        await Driver.GetAsync("/token");

        Answer[] answers = await Task.WhenAll(tags.Select(tag => Driver.SubmitAsync($"{Path}?race", $"Tags={tag}&{form}", AsJson)));

        Assert.Equal([NoContent, Conflict], answers.Select(answer => answer.Status).Order());
        Assert.Equal(2, Row.Tags.Count);
    }

    [Fact]
    public async Task A_row_is_deleted_with_its_parts_and_links()
    {
        (await Dispatcher.SendAsync("DELETE", Path, null, $"If-Match: {(await Dispatcher.GetAsync(Path)).Headers.ETag}")).Is(NoContent);

        Assert.Equal((0, 2), App.AsSystem(db => (db.Set<Stage>().Count(s => s.ProjectId == Seed.Id), db.Set<Tag>().Count(t => t.FirmId == Firm))));
    }

    [Fact]
    public async Task A_list_is_filtered_by_the_links_that_the_actor_can_see()
    {
        (int red, int secret) = (Seed.Tags[0].Id, Seed.Tags[1].Id);
        Store(new Project { FirmId = Firm, Slug = "untagged" });

        Assert.Equal([Seed.Id], (await Driver.GetAsync($"/projects?tags={red},{Blue.Id}")).Ids);
        Assert.Equal([Seed.Id], (await Dispatcher.GetAsync($"/projects?tags={secret}&tag=secret")).Ids);
        Assert.Empty((await Driver.GetAsync($"/projects?tags={secret}")).Ids);
        Assert.Empty((await Driver.GetAsync("/projects?tag=secret")).Ids);
        Assert.Equal(["tags"], (await Driver.GetAsync("/projects?tags=red")).Is(BadRequest).Errors);
        Assert.Equal([Store(new Specimen { Words = ["a", $"w{Firm}"] }).Id], (await Driver.GetAsync($"/specimens?words=w{Firm}")).Ids);
    }

    [Fact]
    public async Task A_slug_that_is_taken_is_named()
    {
        Answer answer = await Dispatcher.PostAsync("/projects", $$"""{ "name": "Twin", "slug": "{{Seed.Slug}}" }""");

        Assert.Equal("""{"slug":["Slug is already taken."]}""", answer.Is(Conflict).Json["errors"]!.ToJsonString());
    }

    private string WithStages(string json) => json
        .Replace("DIG", $"{Seed.Stages[0].Id}", StringComparison.Ordinal)
        .Replace("POUR", $"{Seed.Stages[1].Id}", StringComparison.Ordinal)
        .Replace("AUDIT", $"{Seed.Stages[2].Id}", StringComparison.Ordinal);

    private async Task<(string Form, string IfMatch)> VersionsAsync() => (
        $"_version={(await Driver.GetAsync($"{Path}/rename", Client.Html)).Is(OK).Input("_version")}",
        $"If-Match: {(await Driver.GetAsync(Path)).Headers.ETag}");
}
