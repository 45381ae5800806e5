using System.Text.Json;
using Behalf.TestApps.Depot;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.EntityFrameworkCore.Tests;

public sealed class SqliteOddValueTests(DepotApps apps) : OddValueTests(apps, postgres: false);

public sealed class PostgresOddValueTests(DepotApps apps) : OddValueTests(apps, postgres: true)
{
    [Fact]
    public async Task A_number_that_overflows_its_column_is_refused_by_name() =>
        Assert.Equal(["narrow"], (await Dispatcher.PostAsync("/specimens", """{ "narrow": 9999.999 }""")).Is(UnprocessableEntity).Errors);

    [Fact]
    public async Task A_text_too_long_for_its_index_is_refused() =>
        (await Dispatcher.PostAsync("/complaints", $$"""{ "text": "Late", "code": "{{Random.Shared.GetHexString(20_000)}}" }""")).Is(UnprocessableEntity);
}

/// <summary>Each odd value goes to each field, by form and as JSON. None may give a 500, or a row that cannot be shown.</summary>
public abstract class OddValueTests(DepotApps apps, bool postgres) : DepotTest(apps, postgres)
{
    private static readonly string[] Values =
    [
        "", "ja", "\0", "-1", "1e999999999999", "NaN", "79228162514264337593543950335", "9999-12-31T23:59:59-14:00", "0001-01-01",
        "9999-W52", "10675199.02:48:05", "http://[", "{0}", "[]", "{}", "[[1]]", "null", "true", "\"\\ud800\"",
    ];

    [Fact]
    public async Task No_value_of_any_field_gives_a_500()
    {
        List<string> failures = [];
        foreach (string name in typeof(Specimen).GetProperties().Select(property => property.Name))
        {
            string path = $"/specimens/{Store(new Specimen()).Id}";
            string token = (await Dispatcher.GetAsync("/token")).Text;
            foreach (string value in Values)
            {
                string form = $"{name}={Uri.EscapeDataString(value)}&__Invariant={name}&__RequestVerificationToken={token}";
                Answer[] answers =
                [
                    await Dispatcher.SendAsync("POST", path, Client.Form(form), Client.Html),
                    await Dispatcher.PutAsync(path, $$"""{ "{{name}}": {{(IsJson(value) ? value : JsonSerializer.Serialize(value))}} }"""),
                    await Dispatcher.GetAsync(path),
                ];
                failures.AddRange(answers.Where(answer => answer.Status >= InternalServerError).Select(answer => $"{name}={value}: {answer.Text[..300]}"));
            }
        }

        Assert.True(failures.Count == 0, string.Join('\n', failures));
    }

    private static bool IsJson(string value) => value is "null" or "true" or "-1" or ['[' or '"', ..] or "{}" or ['1', 'e', ..] or ['7', '9', ..];
}
