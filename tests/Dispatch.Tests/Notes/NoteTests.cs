using AngleSharp.Dom;

namespace Dispatch.Tests;

public sealed class NoteTests(SharedSites sites)
{
    [Theory]
    [InlineData(Provider.Sqlite)]
    [InlineData(Provider.Postgres)]
    public async Task Only_its_author_changes_a_note_and_an_owner_may_delete_it(Provider provider)
    {
        DispatchClient dispatcher = await sites.SignInAsync("dispatcher-north", provider);
        DispatchClient driver = await sites.SignInAsync("driver-north", provider);
        DispatchClient owner = await sites.SignInAsync("owner-both", provider);
        string delivery = await dispatcher.CreateAsync();
        string note = await AddNoteAsync(driver, delivery);

        await driver.PatchAsJsonAsync(note, new { text = "Left next door" }).ExpectAsync(HttpStatusCode.NoContent);
        Assert.Contains("Only its author may", await owner.PatchAsJsonAsync(note, new { text = "Other" }).TextAsync(HttpStatusCode.Forbidden));
        await dispatcher.DeleteAsync(note).ExpectAsync(HttpStatusCode.Forbidden);
        Assert.Equal(["driver-north: Left next door"], (await dispatcher.ItemsAsync($"{delivery}/notes")).Select(item => $"{item["author"]}: {item["text"]}"));

        await owner.DeleteAsync(note).ExpectAsync(HttpStatusCode.NoContent);
        Assert.Empty(await dispatcher.ItemsAsync($"{delivery}/notes"));
    }

    [Fact]
    public async Task A_note_follows_its_delivery()
    {
        DispatchClient north = await sites.SignInAsync("dispatcher-north");
        DispatchClient south = await sites.SignInAsync("dispatcher-south");
        string delivery = await north.CreateAsync();
        string note = await AddNoteAsync(await sites.SignInAsync("driver-north"), delivery);

        await south.GetAsync(note).ExpectAsync(HttpStatusCode.NotFound);
        await south.PostAsJsonAsync($"{delivery}/notes", new { text = "Hello" }).ExpectAsync(HttpStatusCode.NotFound);
        await north.GetAsync(note.Replace(delivery, "/deliveries/2")).ExpectAsync(HttpStatusCode.NotFound);
        await north.PostAsJsonAsync("/deliveries/3/notes", new { text = "Too late" }).ExpectAsync(HttpStatusCode.Forbidden);

        await north.DeleteAsync(delivery).ExpectAsync(HttpStatusCode.NoContent);
        await north.GetAsync(note).ExpectAsync(HttpStatusCode.NotFound);
    }

    [Theory]
    [InlineData(Provider.Sqlite)]
    [InlineData(Provider.Postgres)]
    public async Task The_latest_notes_are_those_of_the_deliveries_that_a_member_sees(Provider provider)
    {
        DispatchClient north = await sites.SignInAsync("dispatcher-north", provider);
        string unassigned = await north.CreateAsync();
        await north.PatchAsJsonAsync(unassigned, new { driverId = (int?)null }).ExpectAsync(HttpStatusCode.NoContent);
        await AddNoteAsync(north, unassigned);
        string link = $"href=\"{unassigned}\"";

        Assert.Contains(link, await north.PageAsync("/notes"));
        Assert.DoesNotContain(link, await (await sites.SignInAsync("driver-north", provider)).PageAsync("/notes"));
        Assert.DoesNotContain(link, await (await sites.SignInAsync("dispatcher-south", provider)).PageAsync("/notes"));
    }

    [Fact]
    public async Task A_note_that_is_too_long_comes_back_whole()
    {
        DispatchClient client = await sites.SignInAsync("dispatcher-north");
        string text = new('x', 1001);

        IDocument page = await client.SubmitAsync("/deliveries/2", "/deliveries/2/notes", ("Text", text)).DocumentAsync(HttpStatusCode.UnprocessableEntity);

        Assert.Equal(["Keep the note within 1000 characters."], page.Texts(".errors li"));
        Assert.Equal([text], page.Texts("textarea"));
    }

    private static async Task<string> AddNoteAsync(HttpClient client, string delivery) =>
        (await client.PostAsJsonAsync($"{delivery}/notes", new { text = "Nobody home" }).ExpectAsync(HttpStatusCode.Created)).Headers.Location!.OriginalString;
}
