using Behalf.TestApps.Depot;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.Tests;

public sealed class SqliteRoundTripTests(DepotApps apps) : RoundTripTests(apps, postgres: false);

public sealed class PostgresRoundTripTests(DepotApps apps) : RoundTripTests(apps, postgres: true);

/// <summary>What a page or a GET gives is sent back unchanged, for generated values of every type.</summary>
public abstract class RoundTripTests(DepotApps apps, bool postgres) : DepotTest(apps, postgres)
{
    // Reading a form does not depend on the database, so the slower one gets fewer rows.
    private int Rows => IsPostgres ? 2 : 5;

    public static TheoryData<string> Cultures => [.. DepotApp.Cultures];

    [Theory]
    [MemberData(nameof(Cultures))]
    public async Task A_form_that_is_sent_as_it_came_saves_no_difference(string culture)
    {
        string[] headers = [Client.Html, $"Accept-Language: {culture}"];
        foreach (int id in Generate(seed: Array.IndexOf(DepotApp.Cultures, culture), Rows))
        {
            foreach (string controls in new[] { "plain", "hidden", "typed", "helpers" })
            {
                string form = (await Dispatcher.GetAsync($"/specimens/{id}/edit?as={controls}", headers)).Is(OK).Encoded();
                Answer answer = await Dispatcher.SubmitAsync($"/specimens/{id}", form, headers);

                Assert.True(answer.Status == SeeOther, $"{controls}: {answer.Status} {string.Join(' ', answer.Texts("li"))} for {form}");
                Assert.Equal($"{controls}: []", $"{controls}: {await ChangesAsync(id)}");
            }
        }
    }

    [Fact]
    public async Task Json_that_is_sent_as_it_came_saves_no_difference()
    {
        foreach (int id in Generate(seed: 100, Rows * 5))
        {
            (await Dispatcher.PutAsync($"/specimens/{id}", (await Dispatcher.GetAsync($"/specimens/{id}")).Text)).Is(NoContent);

            Assert.Equal("[]", await ChangesAsync(id));
        }
    }

    [Theory]
    [MemberData(nameof(Cultures))]
    public async Task The_values_in_one_rows_form_are_read_exactly_when_they_are_sent_to_another(string culture)
    {
        string[] headers = [Client.Html, $"Accept-Language: {culture}"];
        string[] shownWhole =
            ["flag", "maybeFlag", "tiny", "small", "count", "large", "budget", "limited", "narrow", "ratio", "weight", "status", "maybeStatus",
                "days", "day", "maybeDay", "dotted", "time", "span", "code", "share"];
        int[] ids = Generate(seed: 200 + Array.IndexOf(DepotApp.Cultures, culture), Rows);
        foreach ((int from, int to) in ids.Zip(ids[1..]).Reverse())
        {
            Answer page = await Dispatcher.GetAsync($"/specimens/{from}/edit", headers);
            string form = page.Encoded(("Id", null), ("SavedAt", null), ("_version", null), ("Letter", null));
            Answer answer = await Dispatcher.SubmitAsync($"/specimens/{to}", form, headers);
            Assert.True(answer.Status == SeeOther, $"{string.Join(' ', answer.Texts("li"))} for {form}");

            (Answer source, Answer copy) = (await Dispatcher.GetAsync($"/specimens/{from}"), await Dispatcher.GetAsync($"/specimens/{to}"));
            Assert.All(shownWhole, name => Assert.True(
                System.Text.Json.Nodes.JsonNode.DeepEquals(source.Json[name], copy.Json[name]), $"{name}: {source.Json[name]} became {copy.Json[name]}"));
        }
    }

    private int[] Generate(int seed, int count) => App.AsSystem(db =>
    {
        var generator = new SpecimenGenerator(seed, IsPostgres);
        Specimen[] rows = [.. Enumerable.Range(0, count).Select(_ => generator.Next())];
        db.AddRange(rows);
        db.SaveChanges();
        return rows.Select(row => row.Id).ToArray();
    });

    private async Task<string> ChangesAsync(int id) =>
        $"[{string.Join(',', (await Dispatcher.GetAsync($"/specimens/{id}/history")).Json["items"]!.AsArray().SkipLast(1).Select(entry => entry!["changes"]!.ToJsonString()))}]";
}
