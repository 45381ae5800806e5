using System.Text.Json.Nodes;
using Behalf.TestApps.Depot;
using Microsoft.EntityFrameworkCore;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.Tests;

public sealed class OpenApiTests(DepotApps apps) : DepotTest(apps)
{
    [Fact]
    public async Task Each_resource_has_its_data_routes_and_none_of_those_for_forms()
    {
        JsonObject paths = (await DocumentAsync())["paths"]!.AsObject();
        string[] Routes(string start) => [.. paths.Where(path => path.Key.StartsWith(start, StringComparison.Ordinal))
            .Select(path => $"{path.Key} {string.Join(',', path.Value!.AsObject().Select(method => method.Key).Order())}").Order(StringComparer.Ordinal)];

        Assert.Equal(
            ["/deliveries get,post", "/deliveries/{deliveryId}/notes get,post", "/deliveries/{deliveryId}/notes/{id} delete,get,patch,put",
                "/deliveries/{id} delete,get,patch,put", "/deliveries/{id}/history get"],
            Routes("/deliveries"));
        Assert.Equal(["/settings delete,get,patch,put"], Routes("/settings"));
        Assert.Equal(["/tracking/{id} get"], Routes("/tracking"));
    }

    [Fact]
    public async Task Operations_describe_their_parameters_bodies_and_answers()
    {
        JsonObject document = await DocumentAsync();
        JsonNode index = document["paths"]!["/deliveries"]!["get"]!;
        JsonNode patch = document["paths"]!["/deliveries/{id}"]!["patch"]!;

        Assert.Equal(
            ["fragile", "status", "street", "costFrom", "costTo", "gratuityFrom", "gratuityTo", "dueAtFrom", "dueAtTo", "q", "scope", "sort", "page", "pageSize"],
            index["parameters"]!.AsArray().Select(parameter => (string?)parameter!["name"]));
        Assert.Equal("#/components/schemas/ListingOfDelivery", (string?)index["responses"]!["200"]!["content"]!["application/json"]!["schema"]!["$ref"]);
        Assert.Equal(["items", "total"], Members(document["components"]!["schemas"]!["ListingOfDelivery"]!));
        Assert.Equal(["id", "If-Match"], patch["parameters"]!.AsArray().Select(parameter => (string?)parameter!["name"]));
        Assert.Equal("int32", (string?)patch["parameters"]![0]!["schema"]!["format"]);
        Assert.Equal(["destination", "remark", "address", "status", "fragile", "cost", "gratuity", "dueAt", "tags"], Members(Body(patch)));
        Assert.Equal(["street", "city"], Members(Resolved(Body(patch)["properties"]!["address"]!)));
        Assert.Equal(["204", "400", "401", "403", "404", "409", "412", "413", "415", "422"], Statuses(patch));
        Assert.Equal(["200", "304", "404"], Statuses(document["paths"]!["/tracking/{id}"]!["get"]!));
        Assert.Equal(
            ["id", "-id", "cost", "-cost", "destination", "-destination", "status", "-status", "gratuity", "-gratuity"],
            Resolved(index["parameters"]![11]!["schema"]!["items"]!)["enum"]!.AsArray().Select(word => (string?)word));
    }

    [Fact]
    public async Task A_body_says_what_is_required_what_may_be_null_and_what_is_valid()
    {
        JsonNode paths = (await DocumentAsync())["paths"]!;
        JsonNode create = Body(paths["/deliveries"]!["post"]!);
        JsonNode note = Body(paths["/deliveries/{deliveryId}/notes"]!["post"]!);

        Assert.Equal(("""["destination"]""", """["text"]"""), (create["required"]!.ToJsonString(), note["required"]!.ToJsonString()));
        Assert.Null(Body(paths["/deliveries/{id}"]!["patch"]!)["required"]);
        Assert.Equal(["remark", "dueAt"], create["properties"]!.AsObject().Where(member => member.Value!.ToJsonString().Contains("\"null\"", StringComparison.Ordinal)).Select(member => member.Key));
        Assert.Equal((200, 20), ((int)create["properties"]!["destination"]!["maxLength"]!, (int)note["properties"]!["text"]!["maxLength"]!));
        Assert.NotNull(paths["/uploads"]!["post"]!["requestBody"]!["content"]!["multipart/form-data"]);
    }

    [Fact]
    public async Task Relations_slugs_and_the_apps_own_actions_are_described_and_each_operation_has_its_own_id()
    {
        JsonObject paths = (await DocumentAsync())["paths"]!.AsObject();
        JsonNode project = Body(paths["/projects"]!["post"]!)["properties"]!;
        string?[] ids = [.. paths.Where(path => path.Key.StartsWith("/projects", StringComparison.Ordinal))
            .SelectMany(path => path.Value!.AsObject()).Select(operation => (string?)operation.Value!["operationId"])];

        Assert.Equal("int32", (string?)project["tags"]!["items"]!["format"]);
        Assert.Equal(["id", "title", "hours", "rate", "done", "internal"], Members(Resolved(project["stages"]!["items"]!)));
        Assert.Equal("string", (string?)paths["/projects/{projectId}/chores"]!["get"]!["parameters"]![0]!["schema"]!["type"]);
        Assert.Equal(["200", "204", "401", "403", "404", "412"], Statuses(paths["/projects/{id}/archive"]!["post"]!));
        Assert.Equal(ids.OfType<string>().Distinct(), ids);
        Assert.Contains("Projects_Archive", ids);
    }

    private static IEnumerable<string> Members(JsonNode schema) => schema["properties"]!.AsObject().Select(member => member.Key);

    private static IEnumerable<string> Statuses(JsonNode operation) => operation["responses"]!.AsObject().Select(response => response.Key);

    private static JsonNode Body(JsonNode operation) => Resolved(operation["requestBody"]!["content"]!["application/json"]!["schema"]!);

    private static JsonNode Resolved(JsonNode schema) => schema.Root["components"]!["schemas"]![((string)schema["$ref"]!).Split('/')[^1]]!;

    private async Task<JsonObject> DocumentAsync() => (await Dispatcher.GetAsync("/openapi/v1.json")).Is(OK).Json;
}
