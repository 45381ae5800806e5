namespace Behalf.Manual.Web.Tests.Localization;

public sealed class LocalizationTests : RecipeTest<AppDb>
{
    [Theory]
    [InlineData("de", "Produkt anlegen|Titel|Preis|Anlegen|Cancel", "Titel fehlt.|Preis muss eine Zahl sein.")]
    [InlineData("fr", "New Product|Title|Price|Create|Cancel", "Title is required.|Price must be a number.")]
    public async Task The_form_and_its_errors_are_in_the_browsers_language(string language, string texts, string errors)
    {
        Answer form = await FormAsync(language);
        Assert.Equal(texts.Split('|'), form.Texts(".behalf h1, form label, form button, form a"));

        form = (await Editor.SubmitAsync(form, ("Price", "abc"))).Is(UnprocessableEntity);
        Assert.Equal(errors.Split('|'), form.Texts("span.error"));
    }

    [Fact]
    public async Task Json_errors_are_translated_and_keep_their_keys()
    {
        Editor.Headers.AcceptLanguage.ParseAdd("de");

        Answer answer = await Editor.SendAsync(HttpMethod.Post, "/products", new { price = 1 });
        Assert.Contains("\"title\":[\"Titel fehlt.\"]", answer.Is(UnprocessableEntity).Body);
    }

    [Fact]
    public async Task A_number_is_shown_in_the_culture()
    {
        // A number input sends a point, whatever the user typed.
        Answer saved = await Editor.SubmitAsync(await FormAsync("de"), ("Title", "Tee"), ("Price", "12.5"));

        Assert.Equal([12.5m], Stored(db => db.Products.Select(product => product.Price)));
        Assert.Contains("12,5", (await Editor.OpenAsync(saved.Location!)).Body);
    }

    protected override void Register(WebApplicationBuilder builder, BehalfBuilder<Member> behalf)
    {
        behalf.AddPolicy<ProductPolicy>();

        // begin-snippet: localization-services
        builder.Services.AddLocalization();
        builder.Services.AddControllersWithViews().AddDataAnnotationsLocalization(options =>
            options.DataAnnotationLocalizerProvider = (_, factory) => factory.Create(typeof(Texts)));
        // end-snippet
    }

    protected override void UseFirst(WebApplication app)
    {
        // begin-snippet: localization-middleware
        app.UseRequestLocalization("en", "de");
        // end-snippet
    }

    private Task<Answer> FormAsync(string language)
    {
        Editor.Headers.AcceptLanguage.ParseAdd(language);
        return Editor.OpenAsync("/products/new");
    }
}
