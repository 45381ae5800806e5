using System.Net;
using System.Text;
using Behalf.TestApps.Depot;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Localization;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.Tests;

public sealed class OrdinaryInputTests(DepotApps apps) : DepotTest(apps)
{
    private int Id => field = field > 0 ? field : Store(new Specimen { Text = "before", Moment = new(2026, 1, 31, 9, 30, 0, DateTimeKind.Utc) }).Id;

    private string Path => $"/specimens/{Id}";

    private Specimen Row => App.AsSystem(db => db.Set<Specimen>().AsNoTracking().Single(s => s.Id == Id));

    [Theory]
    [InlineData("en", "Day=2/1/2026", "day", "2026-02-01")]
    [InlineData("en", "Day=Feb 1, 2026", "day", "2026-02-01")]
    [InlineData("de", "Day=1.2.2026", "day", "2026-02-01")]
    [InlineData("de", "Day=1. Februar 2026", "day", "2026-02-01")]
    [InlineData("th-TH", "Day=2026-02-01", "day", "2026-02-01")]
    [InlineData("en", "Dotted=01.02.2026", "dotted", "2026-02-01")]
    [InlineData("de", "Moment=01.02.2026 17:05", "moment", "2026-02-01T17:05:00")]
    [InlineData("en", "Moment=17:05&__Invariant=Moment", "moment", "2026-01-31T17:05:00")]
    [InlineData("en", "Moment=2026-W02&__Invariant=Moment", "moment", "2026-01-05T00:00:00")]
    [InlineData("en", "Time=5:05 pm", "time", "17:05:00")]
    [InlineData("en", "Count=2.0", "count", "2")]
    [InlineData("de", "Count=1.234.567", "count", "1234567")]
    [InlineData("en", "Budget=1,234.5", "budget", "1234.5")]
    [InlineData("fr-FR", "Budget=1 234,5", "budget", "1234.5")]
    [InlineData("en", "Days=Monday&Days=Friday&Days=", "days", "5")]
    [InlineData("en", "Words[0]=a&Words[1]=b", "words", """["a","b"]""")]
    [InlineData("en", "Share=40%25", "share", "40")]
    public async Task A_form_is_read_as_its_culture_and_the_apps_binders_have_it(string culture, string form, string name, string json)
    {
        (await Dispatcher.SubmitAsync(Path, form, Client.Html, $"Accept-Language: {culture}")).Is(SeeOther);

        Assert.Equal(json, (await Dispatcher.GetAsync(Path)).Json[name]!.ToJsonString().Trim('"'));
    }

    [Theory]
    [InlineData("en", "Budget=12,50", "Etat must have '.' as its decimal separator, as in 12.5.")]
    [InlineData("de", "Budget=12.50", "Etat must have ',' as its decimal separator, as in 12,5.")]
    [InlineData("en", "Budget=1,234", "Etat can be read as two numbers. Leave out thousands separators, and put '.' before decimals.")]
    [InlineData("en", "Budget=1e40", "Etat is too large.")]
    [InlineData("en", "Budget=", "Etat needs a value.")]
    [InlineData("en", "Limited=3000000000", "The field Limited must be between 0 and 1000000.")]
    [InlineData("en", "Tiny=256", "Tiny must be a whole number from 0 to 255.")]
    [InlineData("en", "Count=2.5", "Count must be a whole number.")]
    [InlineData("en", "Count=2.000", "Count must be a whole number, without thousands separators.")]
    [InlineData("en", "Flag=ja", "Flag must be true or false.")]
    [InlineData("en", "Flag=ja&Flag=false", "Flag must be true or false.")]
    [InlineData("en", "Day=01.02.2026", "Day must be a date such as 2026-01-31.")]
    [InlineData("en", "Day=1/2", "Day must be a date such as 2026-01-31.")]
    [InlineData("en", "Even=3", "Even cannot be set to that value.")]
    [InlineData("en", "SavedAt=2020-01-01", "SavedAt cannot be set.")]
    public async Task A_bad_value_is_refused_by_its_display_name_and_its_true_cause(string culture, string form, string message)
    {
        Answer page = await Dispatcher.SubmitAsync(Path, $"Text=after&{form}", Client.Html, $"Accept-Language: {culture}");

        Assert.Equal([message], page.Is(UnprocessableEntity).Texts("li"));
        Assert.Equal("before", Row.Text);
    }

    [Theory]
    [InlineData("""{ "count": 2.0 }""", NoContent, 2)]
    [InlineData("""{ "count": 2e3 }""", NoContent, 2000)]
    [InlineData("""{ "count": "2.0" }""", NoContent, 2)]
    [InlineData("""{ "count": 1e-40 }""", UnprocessableEntity, 0)]
    [InlineData("""{ "count": 3000000000 }""", UnprocessableEntity, 0)]
    [InlineData("""{ "count": 1, "limited": 3000000000 }""", UnprocessableEntity, 0)]
    public async Task A_number_in_json_counts_by_its_value(string json, HttpStatusCode status, int count)
    {
        (await Dispatcher.PatchAsync(Path, json)).Is(status);

        Assert.Equal(count, Row.Count);
    }

    [Fact]
    public async Task Messages_are_in_the_apps_language_by_its_resources_or_its_binding_messages()
    {
        await using DepotApp app = await DepotApp.StartAsync(postgres: false, mvc => mvc
            .AddMvcOptions(options => options.ModelBindingMessageProvider.SetAttemptedValueIsInvalidAccessor((text, name) => $"„{text}“ passt nicht zu {name}."))
            .AddDataAnnotationsLocalization()
            .Services.AddSingleton<IStringLocalizerFactory, German>());
        using Client client = await Client.SignInAsync(app, "Dispatcher-1");

        Answer answer = await client.PostAsync("/specimens", """{ "budget": "viel", "flag": "ja" }""");

        Assert.Equal(
            ["Haushalt muss eine Zahl sein.", "„ja“ passt nicht zu Flag."],
            answer.Is(UnprocessableEntity).Json["errors"]!.AsObject().Select(error => (string)error.Value![0]!).Order(StringComparer.Ordinal));
    }

    [Theory]
    [InlineData("/awaited")]
    [InlineData("/awaited-void")]
    public async Task An_async_function_is_awaited_and_its_failure_is_the_requests(string resource)
    {
        (await Dispatcher.PatchAsync($"{resource}/{Id}", """{ "said": "after" }""")).Is(NoContent);
        Answer failed = (await Dispatcher.PatchAsync($"{resource}/{Id}", """{ "said": "fail" }""")).Is(InternalServerError);

        Assert.Equal(("after", true), (Row.Text, failed.Text.StartsWith("System.TimeoutException", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("/uploads", "Photo")]
    [InlineData("/specimens", "Bytes")]
    public async Task An_upload_is_bound_within_the_limit_and_an_empty_file_input_changes_nothing(string resource, string name)
    {
        string path = $"{resource}/{Id}";

        (await UploadAsync(path, new ByteArrayContent([1, 2, 3]), name, "a.png")).Is(SeeOther);
        (await UploadAsync(path, new StringContent(""), name, null)).Is(SeeOther);
        Answer tooLarge = (await UploadAsync(path, new ByteArrayContent(new byte[2_000_001]), name, "b.png")).Is(RequestEntityTooLarge);

        Assert.Equal([1, 2, 3], Row.Bytes);
        Assert.Matches(@"too large. The limit is \d+ bytes", tooLarge.Texts("main p").Single());
    }

    [Fact]
    public async Task A_file_that_is_not_sent_as_one_is_refused()
    {
        Assert.Equal(["photo"], (await Dispatcher.SubmitAsync($"/uploads/{Id}", "Photo=a.png", "Accept: application/json")).Is(UnprocessableEntity).Errors);
        Assert.Equal(["photo"], (await Dispatcher.PatchAsync($"/uploads/{Id}", """{ "photo": "AQID" }""")).Is(UnprocessableEntity).Errors);
        Assert.Equal(["Text cannot be a file."], (await UploadAsync(Path, new ByteArrayContent([1]), "Text", "a.txt")).Is(UnprocessableEntity).Texts("li"));
    }

    [Theory]
    [InlineData("Text=K%F6ln+%80", "; charset=windows-1252", "Köln €")]
    [InlineData("Text=K%F6ln+%80", "; charset=ISO-8859-1", "Köln €")]
    [InlineData("Text=Köln", "; charset=latin1", "Köln")]
    [InlineData("_charset_=windows-1252&Text=K%F6ln", "", "Köln")]
    [InlineData("Text=K%C3%B6ln+100%25F6", "; charset=utf8", "Köln 100%F6")]
    [InlineData("Text=K%F6ln", "", null)]
    [InlineData("Text=Köln", "; charset=utf-8", null)]
    public async Task A_form_is_read_in_the_encoding_that_it_names_or_not_at_all(string form, string charset, string? text)
    {
        using var body = new ByteArrayContent(Encoding.Latin1.GetBytes($"{form}&__RequestVerificationToken={(await Dispatcher.GetAsync("/token")).Text}"));
        body.Headers.Add("Content-Type", $"application/x-www-form-urlencoded{charset}");

        Answer answer = (await Dispatcher.SendAsync("POST", Path, body, Client.Html)).Is(text is null ? BadRequest : SeeOther);

        Assert.Equal((text ?? "before", text is null), (Row.Text, answer.Text.Contains("Send UTF-8", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_multipart_field_that_is_not_utf8_is_refused_and_json_may_spell_its_charset_loosely()
    {
        using var json = new StringContent("""{ "text": "Köln" }""", System.Net.Http.Headers.MediaTypeHeaderValue.Parse("application/json; charset=utf8"));

        (await Dispatcher.SendAsync("PATCH", Path, json)).Is(NoContent);
        (await UploadAsync(Path, new ByteArrayContent(Encoding.Latin1.GetBytes("Mörs")), "Text", null)).Is(BadRequest);

        Assert.Equal("Köln", Row.Text);
    }

    [Fact]
    public async Task A_browser_whose_form_cannot_be_taken_gets_a_page_with_the_true_cause()
    {
        string foreign = $"__RequestVerificationToken={(await Driver.GetAsync("/token")).Text}";
        async Task<string> CauseAsync(string form, HttpStatusCode status, params string[] headers) =>
            (await Dispatcher.SendAsync("POST", Path, Client.Form(form), [Client.Html, .. headers])).Is(status).Texts("main p").Single();

        Assert.Contains("no antiforgery cookie", await CauseAsync(foreign, BadRequest), StringComparison.Ordinal);
        await Dispatcher.GetAsync("/token");
        Assert.Contains("out of date", await CauseAsync(foreign, BadRequest), StringComparison.Ordinal);
        Assert.Contains("no antiforgery token", await CauseAsync("Text=a", BadRequest), StringComparison.Ordinal);
        Assert.Contains("1024", await CauseAsync(string.Join('&', Enumerable.Repeat("a=b", 2000)), BadRequest), StringComparison.Ordinal);
        Assert.Contains("too large", await CauseAsync(new('a', 5_000_000), RequestEntityTooLarge), StringComparison.Ordinal);
        Assert.Contains("another site", await CauseAsync("Text=a", Forbidden, "Sec-Fetch-Site: cross-site"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_copy_may_change_what_is_permitted_and_nothing_else()
    {
        string copy = (await Dispatcher.GetAsync(Path)).Text.Replace("before", "after", StringComparison.Ordinal);

        (await Dispatcher.PutAsync(Path, copy)).Is(NoContent);
        (await Dispatcher.PatchAsync(Path, copy)).Is(NoContent);
        Answer refused = await Dispatcher.PutAsync(Path, copy.Replace("\"twice\":0", "\"twice\":4", StringComparison.Ordinal));

        Assert.Equal("after", Row.Text);
        Assert.Equal(["twice"], refused.Is(UnprocessableEntity).Errors);
    }

    [Fact]
    public async Task A_guess_at_a_hidden_or_omitted_field_is_refused_although_it_is_right()
    {
        string path = $"/shipments/{AddOne()}";

        Assert.Equal(["cost", "firmId"], (await Driver.PutAsync(path, $$"""{ "cost": 987.5, "firmId": {{Firm}} }""")).Is(UnprocessableEntity).Errors);
        Assert.Equal(["cost", "firmId"], (await Driver.SubmitAsync(path, $"Cost=987.5&FirmId={Firm}", "Accept: application/json")).Is(UnprocessableEntity).Errors);
    }

    private async Task<Answer> UploadAsync(string path, HttpContent part, string name, string? file)
    {
        using var form = new MultipartFormDataContent { { new StringContent((await Dispatcher.GetAsync("/token")).Text), "__RequestVerificationToken" } };
        part.Headers.ContentDisposition = new("form-data") { Name = name, FileName = file };
        form.Add(part);
        return await Dispatcher.SendAsync("POST", path, form, Client.Html);
    }

    private sealed class German : IStringLocalizerFactory, IStringLocalizer
    {
        private static readonly Dictionary<string, string> Texts = new() { ["Etat"] = "Haushalt", ["{0} must be a number."] = "{0} muss eine Zahl sein." };

        public LocalizedString this[string name] => new(name, Texts.GetValueOrDefault(name, name), !Texts.ContainsKey(name));

        public LocalizedString this[string name, params object[] arguments] => new(name, string.Format(null, this[name], arguments));

        public IStringLocalizer Create(Type resourceSource) => this;

        public IStringLocalizer Create(string baseName, string location) => this;

        public IEnumerable<LocalizedString> GetAllStrings(bool includeParentCultures) => [];
    }
}
