namespace Dispatch.Tests;

public sealed class UndoTests(SharedSites sites)
{
    [Fact]
    public async Task Undo_brings_back_the_destination_and_plans_it_again()
    {
        using DispatchClient client = await DispatchClient.SignInAsync((await sites.VisitAsync()).BaseAddress!, "dispatcher-north");
        string path = await client.CreatePlannedAsync();
        JsonNode first = await client.PlannedAsync(path);
        await client.RedirectAsync(path, "2 Other Street, Hull");
        await client.PlannedAsync(path);

        string undo = (await client.DocumentAsync(path)).QuerySelector(".timeline form")!.GetAttribute("action")!;
        Assert.Contains("Unknown", (await client.DocumentAsync(undo[..^"/revert".Length])).Texts("dd"));
        await client.SubmitAsync(path, undo).ExpectAsync(HttpStatusCode.SeeOther);

        JsonNode now = await client.PlannedAsync(path);
        Assert.Equal(((string?)first["destination"], (string?)first["route"]), ((string?)now["destination"], (string?)now["route"]));
    }
}
