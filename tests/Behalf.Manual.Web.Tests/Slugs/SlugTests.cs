namespace Behalf.Manual.Web.Tests.Slugs;

public sealed class SlugTests : RecipeTest<AppDb>
{
    protected override object[] Seed => [new Article { Author = "writer", Title = "Old bridge", Slug = "old-bridge" }];

    [Fact]
    public async Task A_slug_is_made_from_the_title_and_stands_in_every_link()
    {
        Answer saved = await Writer.SubmitAsync(await Writer.OpenAsync("/articles/new"), ("Title", "Hello, World!"));

        Assert.Equal("/articles/hello-world", saved.Is(SeeOther).Location);
        Assert.NotNull((await Writer.OpenAsync("/articles")).Find("a[href='/articles/hello-world']"));
        Assert.NotNull((await Writer.OpenAsync(saved.Location!)).Find("a[href='/articles/hello-world/edit']"));
    }

    [Theory]
    [InlineData("/articles/old-bridge")]
    [InlineData("/articles/missing")]
    public async Task A_hidden_slug_is_as_a_missing_one(string path) => (await Stranger.GetAsync(path)).Is(NotFound);

    [Fact]
    public async Task A_new_title_keeps_the_address_and_a_new_slug_moves_it()
    {
        Answer form = await Writer.OpenAsync("/articles/old-bridge/edit");
        Assert.Equal("/articles/old-bridge", (await Writer.SubmitAsync(form, ("Title", "Ford"))).Location);

        form = await Writer.OpenAsync("/articles/old-bridge/edit");
        Assert.Equal("/articles/ford", (await Writer.SubmitAsync(form, ("Slug", "ford"))).Location);
        (await Writer.GetAsync("/articles/old-bridge")).Is(NotFound);
        (await Writer.GetAsync("/articles/1")).Is(NotFound);
    }

    [Fact]
    public async Task A_slug_is_taken_even_by_a_hidden_row()
    {
        Answer form = await Stranger.SubmitAsync(await Stranger.OpenAsync("/articles/new"), ("Title", "Old bridge"));

        Assert.Equal(["Slug is already taken."], form.Is(Conflict).Texts("#Slug-error"));
    }

    [Theory]
    [InlineData("New", "")]
    [InlineData("橋", "")]
    [InlineData("Bridge", "a/b")]
    public async Task A_slug_that_could_not_be_reached_is_refused(string title, string slug)
    {
        Answer form = await Writer.OpenAsync("/articles/new");
        form = await Writer.SubmitAsync(form, ("Title", title), ("Slug", slug));

        Assert.Single(form.Is(UnprocessableEntity).Texts("#Slug-error"));
        Assert.Single(Stored(db => db.Articles));
    }

    protected override void Register(WebApplicationBuilder builder, BehalfBuilder<Member> behalf) =>
        behalf.AddPolicy<ArticlePolicy>();
}
