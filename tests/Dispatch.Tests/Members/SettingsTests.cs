namespace Dispatch.Tests;

public sealed class SettingsTests(SharedSites sites)
{
    [Theory]
    [InlineData(Provider.Sqlite)]
    [InlineData(Provider.Postgres)]
    public async Task Settings_begin_as_defaults_are_validated_and_belong_to_one_member(Provider provider)
    {
        DispatchClient south = await sites.SignInAsync("dispatcher-south", provider);
        DispatchClient other = await sites.SignInAsync("dispatcher-north", provider);
        const string Defaults = """{"displayName":null,"timeZone":"UTC"}""";
        Assert.Equal(Defaults, await south.GetStringAsync("/settings"));

        Assert.Equal(["timeZone"], await south.PatchAsJsonAsync("/settings", new { timeZone = "Mars/Olympus" }).ErrorsAsync(HttpStatusCode.UnprocessableEntity));
        await south.PatchAsJsonAsync("/settings", new { displayName = "South desk" }).ExpectAsync(HttpStatusCode.Created);
        await south.PatchAsJsonAsync("/settings", new { timeZone = "Asia/Tokyo" }).ExpectAsync(HttpStatusCode.NoContent);

        AngleSharp.Dom.IDocument page = await south.DocumentAsync("/deliveries/4");
        DateTimeOffset created = (DateTimeOffset)(await south.ItemsAsync("/deliveries/4/history")).Single()["at"]!;
        Assert.Equal(["South desk"], page.Texts(".who strong"));
        Assert.EndsWith($"{created.AddHours(9):HH\\:mm}", page.Texts(".timeline time").Single());
        Assert.Equal(Defaults, await other.GetStringAsync("/settings"));
    }
}
