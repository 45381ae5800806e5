using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Behalf.TestApps.Depot;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.EntityFrameworkCore.Tests;

public sealed class MemberConverterTests(MemberConverterTests.BracketedDepot apps) : DepotTest(apps), IClassFixture<MemberConverterTests.BracketedDepot>
{
    [Fact]
    public async Task A_members_own_converter_reads_its_input_and_writes_its_versions_and_no_other_members()
    {
        int id = AddOne();
        (await Dispatcher.PatchAsync($"/revised/{id}", """{ "destination": "[York]", "remark": "[open]" }""")).Is(NoContent);

        Answer version = (await Dispatcher.GetAsync($"/revised/{id}/history/{long.MaxValue}")).Is(OK);

        Assert.Equal(("York", "[open]"), (Stored(id).Destination, Stored(id).Remark));
        Assert.Equal(("[York]", "[open]"), ((string?)version.Json["row"]!["destination"], (string?)version.Json["row"]!["remark"]));
    }

    /// <summary>Depot with a destination that JSON shows in brackets.</summary>
    public sealed class BracketedDepot() : DepotApps(mvc => mvc.AddJsonOptions(json =>
        json.JsonSerializerOptions.TypeInfoResolver = json.JsonSerializerOptions.TypeInfoResolver!.WithAddedModifier(type =>
        {
            foreach (JsonPropertyInfo property in type.Properties.Where(property => property.Name == "destination"))
            {
                property.CustomConverter = new Brackets();
            }
        })));

    private sealed class Brackets : JsonConverter<string>
    {
        public override string Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetString()!.Trim('[', ']');

        public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) => writer.WriteStringValue($"[{value}]");
    }
}
