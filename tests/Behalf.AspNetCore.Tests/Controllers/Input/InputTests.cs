using System.Net;
using System.Text;
using Behalf.TestApps.Depot;
using Microsoft.EntityFrameworkCore;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.Tests;

public sealed class InputTests(DepotApps apps) : DepotTest(apps)
{
    [Fact]
    public async Task Patch_leaves_what_is_absent_and_clears_what_is_null()
    {
        int id = AddOne();

        (await Dispatcher.PatchAsync($"/deliveries/{id}", """{ "address": { "city": "York" } }""")).Is(NoContent);
        Assert.Equal(("Ring twice", new Address("Dock Street", "York")), (Stored(id).Remark, Stored(id).Address));

        (await Dispatcher.PatchAsync($"/deliveries/{id}", """{ "remark": null }""")).Is(NoContent);
        Assert.Equal((null, "Hull"), (Stored(id).Remark, Stored(id).Destination));
    }

    [Theory]
    [InlineData("""{ "firmId": 9 }""", "firmId")]
    [InlineData("""{ "id": 0 }""", "id")]
    [InlineData("""{ "notes": [] }""", "notes")]
    [InlineData("""{ "destinaton": "x" }""", "destinaton")]
    [InlineData("""{ "address": { "country": "x" } }""", "address.country")]
    [InlineData("""{ "address": null }""", "address")]
    [InlineData("""{ "destination": null }""", "destination")]
    [InlineData("""{ "destination": " " }""", "destination")]
    [InlineData("""{ "destination": 5 }""", "destination")]
    [InlineData("""{ "destination": "\ud800" }""", "destination")]
    [InlineData("""{ "destination": "a", "Destination": "b" }""", "destination")]
    [InlineData("""{ "cost": null }""", "cost")]
    [InlineData("""{ "cost": -1 }""", "cost")]
    [InlineData("""{ "cost": "1,5" }""", "cost")]
    [InlineData("""{ "gratuity": 1.5 }""", "gratuity")]
    [InlineData("""{ "status": 9 }""", "status")]
    [InlineData("""{ "status": "Open, InTransit" }""", "status")]
    [InlineData("""{ "tags": "a" }""", "tags")]
    [InlineData("""{ "tags": ["a", null] }""", "tags")]
    [InlineData("""{ "........................................": 1 }""", "")]
    public async Task A_bad_or_unlisted_member_gets_an_error_that_names_it_and_nothing_is_saved(string json, string name)
    {
        int id = AddOne();

        Answer answer = (await Dispatcher.PatchAsync($"/deliveries/{id}", json.Insert(1, "\"remark\": \"new\","))).Is(UnprocessableEntity);

        Assert.Equal(("application/problem+json", name), (answer.MediaType, Assert.Single(answer.Errors)));
        Assert.Equal("Ring twice", Stored(id).Remark);
    }

    [Fact]
    public async Task Json_forgives_what_has_one_meaning()
    {
        int id = AddOne();

        (await Dispatcher.PatchAsync(
            $"/deliveries/{id}", $$"""{{'\uFEFF'}}{ "id": {{id}}, " COST ": " 2.5 ", "status": "in transit", "fragile": "on", "address.city": "York", "tags": ["a", "b"] }""")).Is(NoContent);

        Delivery row = Stored(id);
        Assert.Equal((2.5m, Status.InTransit, true, "York"), (row.Cost, row.Status, row.Fragile, row.Address.City));
        Assert.Equal(["a", "b"], row.Tags);
    }

    [Theory]
    [InlineData("fragile=on", true)]
    [InlineData("Fragile=true&Fragile=false", true)]
    [InlineData("Fragile=false", false)]
    public async Task A_form_forgives_what_has_one_meaning(string checkbox, bool ticked)
    {
        int id = AddOne();

        (await Dispatcher.SubmitAsync($"/deliveries/{id}", $"%EF%BB%BFcost+=+2.5+&Remark=&DueAt=&Tags=a&Tags=b&Address.City=+York&{checkbox}")).Is(SeeOther);

        Delivery row = Stored(id);
        Assert.Equal((2.5m, null, " York", ticked), (row.Cost, row.Remark, row.Address.City, row.Fragile));
        Assert.Equal(["a", "b"], row.Tags);
    }

    [Theory]
    [InlineData("de", "Cost=1,5", SeeOther)]
    [InlineData("de", "Cost=1.5&__Invariant=Cost", SeeOther)]
    [InlineData("de", "Cost=1.5", UnprocessableEntity)]
    [InlineData("en", "Cost=1,5", UnprocessableEntity)]
    public async Task A_forms_number_is_read_in_the_requests_culture_and_never_as_another_number(string culture, string form, HttpStatusCode status)
    {
        int id = AddOne();

        (await Dispatcher.SubmitAsync($"/deliveries/{id}", form, Client.Html, $"Accept-Language: {culture}")).Is(status);

        Assert.Equal(status == SeeOther ? 1.5m : 987.5m, Stored(id).Cost);
    }

    [Fact]
    public async Task A_refused_form_is_shown_again_with_its_errors_and_what_was_typed()
    {
        Answer form = (await Dispatcher.SubmitAsync("/deliveries", "Destination=%22%3E%3Cb%3E&Cost=lots&Fragile=on&FirmId=9")).Is(UnprocessableEntity);

        Assert.Equal(("\"><b>", "lots"), (form.Input("Destination"), form.Input("Cost")));
        Assert.NotNull(form.Page.QuerySelector("[name=Fragile][checked]"));
        Assert.Equal(["Cost must be a number.", "FirmId cannot be set."], form.Page.QuerySelectorAll("li")
            .Select(item => item.TextContent).Order());
        Assert.Equal(0, StoredCount());
    }

    [Fact]
    public async Task A_create_validates_the_fields_that_were_not_sent() =>
        Assert.Equal(["destination"], (await Dispatcher.PostAsync("/deliveries", "{}")).Is(UnprocessableEntity).Errors);

    [Fact]
    public async Task A_field_that_may_not_be_written_is_refused_by_name_unless_it_is_unchanged()
    {
        string path = $"/deliveries/{AddOne()}";

        Assert.Equal(["fragile"], (await Driver.PatchAsync(path, """{ "fragile": true }""")).Is(UnprocessableEntity).Errors);
        (await Driver.PatchAsync(path, """{ "fragile": false }""")).Is(NoContent);
    }

    [Theory]
    [InlineData("""{ "cost": 987.5 }""", """{ "cost": 1 }""")]
    [InlineData("""{ "status": "InTransit", "gratuity": 654 }""", """{ "status": "InTransit", "gratuity": 1 }""")]
    [InlineData("""{ "address": { "street": "Dock Street" } }""", """{ "address": { "street": "Other" } }""")]
    public async Task A_hidden_field_is_refused_alike_whether_or_not_the_value_is_its_present_one(string same, string other)
    {
        string path = $"/deliveries/{AddOne()}";

        (Answer right, Answer wrong) = (await Driver.PatchAsync(path, same), await Driver.PatchAsync(path, other));

        Assert.Equal(right.Is(UnprocessableEntity).Json["errors"]!.ToJsonString(), wrong.Is(UnprocessableEntity).Json["errors"]!.ToJsonString());
    }

    [Fact]
    public async Task A_stored_value_that_is_hidden_and_invalid_causes_no_error() =>
        (await Driver.PatchAsync($"/deliveries/{Add(new() { Destination = "Hull", Cost = -1 })}", """{ "destination": "York" }""")).Is(NoContent);

    [Fact]
    public async Task A_change_that_was_never_saved_does_not_reveal_a_field_in_the_form()
    {
        Answer form = (await Driver.SubmitAsync($"/deliveries/{AddOne()}", "Status=InTransit&Destination=")).Is(UnprocessableEntity);

        Assert.Equal(("Kingston", null), (form.Input("Address.City"), form.Input("Tip")));
    }

    [Fact]
    public async Task An_input_type_is_validated_and_starts_from_the_stored_row()
    {
        string notes = $"/deliveries/{AddOne()}/notes";
        string note = (await Driver.PostAsync(notes, """{ "text": "quiet" }""")).Is(Created).Location!;

        Assert.Equal(["text"], (await Driver.PostAsync(notes, $$"""{ "text": "{{new string('x', 21)}}" }""")).Is(UnprocessableEntity).Errors);
        Assert.Equal(["text"], (await Driver.PostAsync(notes, "{}")).Is(UnprocessableEntity).Errors);
        Assert.Equal(["words"], (await Driver.PatchAsync(note, """{ "words": 1 }""")).Is(UnprocessableEntity).Errors);
        (await Driver.PatchAsync(note, """{ "shout": true }""")).Is(NoContent);
        Assert.Equal("QUIET", (string?)(await Driver.GetAsync(note)).Json["text"]);
    }

    [Theory]
    [InlineData("utf-16", "", NoContent)]
    [InlineData("utf-16BE", "; charset=utf-8", NoContent)]
    [InlineData("iso-8859-1", "; charset=\"windows-1252\"", NoContent)]
    [InlineData("iso-8859-1", "", BadRequest)]
    [InlineData("utf-8", "; charset=unheard-of", UnsupportedMediaType)]
    public async Task A_body_is_read_in_the_encoding_that_it_marks_or_not_at_all(string name, string charset, HttpStatusCode status)
    {
        int id = AddOne();
        var encoding = Encoding.GetEncoding(name);
        using var body = new ByteArrayContent(
            [.. charset.Contains("unheard", StringComparison.Ordinal) ? [] : encoding.GetPreamble(), .. encoding.GetBytes("""{ "destination": "Café" }""")]);
        body.Headers.Add("Content-Type", $"application/json{charset}");

        (await Dispatcher.SendAsync("PATCH", $"/deliveries/{id}", body)).Is(status);

        Assert.Equal(status == NoContent ? "Café" : "Hull", Stored(id).Destination);
    }

    [Theory]
    [InlineData("")]
    [InlineData("{")]
    [InlineData("[]")]
    [InlineData("null")]
    [InlineData("""{ "\ud800": 1 }""")]
    [InlineData("""{ "cost": 1, "cost": 2 }""")]
    [InlineData("""{ "tags": [[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]] }""")]
    public async Task A_body_that_is_not_one_shallow_json_object_gets_400(string json) =>
        (await Dispatcher.PatchAsync($"/deliveries/{AddOne()}", json)).Is(BadRequest);

    [Fact]
    public async Task A_body_of_another_type_too_large_a_body_and_too_long_a_list_are_refused()
    {
        string path = $"/deliveries/{AddOne()}";
        string large = new('x', 1024 * 1024);

        (await Dispatcher.SendAsync("PATCH", path, new StringContent("{}"))).Is(UnsupportedMediaType);
        (await Dispatcher.PatchAsync(path, $$"""{ "destination": "{{large}}" }""", "Expect: 100-continue")).Is(RequestEntityTooLarge);
        (await Dispatcher.SubmitAsync(path, $"Destination={large}", "Expect: 100-continue")).Is(RequestEntityTooLarge);
        (await Dispatcher.SubmitAsync(path, string.Join('&', Enumerable.Repeat("Tags=a", 2000)))).Is(BadRequest);
        Assert.Equal(["tags"], (await Dispatcher.PatchAsync(path, $$"""{ "tags": [{{string.Join(',', Enumerable.Repeat("\"a\"", 1001))}}] }"""))
            .Is(UnprocessableEntity).Errors);
    }
}
