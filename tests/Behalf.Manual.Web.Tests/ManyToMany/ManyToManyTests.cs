using AngleSharp.Html.Dom;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Manual.Web.Tests.ManyToMany;

public sealed class ManyToManyTests : RecipeTest<AppDb>
{
    protected override object[] Seed =>
    [
        new Tag { Id = 2, Name = "travel" },
        new Book
        {
            Owner = "writer",
            Title = "Atlas",
            Tags = [new() { Id = 1, Name = "maps" }, new() { Id = 3, Name = "flagged", Internal = true }],
        },
    ];

    private List<int> Linked => Stored(db => db.Books.SelectMany(book => book.Tags).Select(tag => tag.Id).Order());

    [Fact]
    public async Task The_form_has_a_box_for_each_readable_tag_and_keeps_the_hidden_link()
    {
        Answer form = await Writer.OpenAsync("/books/1/edit");
        Assert.Equal(["maps", "travel"], form.Texts(".checks label"));
        foreach (IHtmlInputElement box in form.Page.QuerySelectorAll("[type=checkbox]").Cast<IHtmlInputElement>())
        {
            box.IsChecked = !box.IsChecked;
        }

        (await Writer.SubmitAsync(form)).Is(SeeOther);
        Assert.Equal([2, 3], Linked);
    }

    [Fact]
    public async Task Json_sends_the_whole_list_or_leaves_it_out()
    {
        (await PatchAsync(new { tags = new[] { 1, 2 } })).Is(NoContent);
        (await PatchAsync(new { title = "Globe" })).Is(NoContent);
        Assert.Equal([1, 2, 3], Linked);

        (await PatchAsync(new { tags = Array.Empty<int>() })).Is(NoContent);
        Assert.Equal([3], Linked);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(99)]
    public async Task A_hidden_tag_is_refused_as_a_missing_one_is(int tag)
    {
        (await PatchAsync(new { tags = new[] { tag } })).Is(UnprocessableEntity);
        Assert.Equal([1, 3], Linked);
    }

    [Fact]
    public async Task Lists_show_and_filter_by_readable_tags()
    {
        string listed = (await Writer.GetAsync("/books?tags=1,2")).Body;
        Assert.Contains("maps", listed);
        Assert.DoesNotContain("flagged", listed);
        Assert.DoesNotContain("Atlas", (await Writer.GetAsync("/books?tags=3")).Is(OK).Body);
        Assert.Contains("Atlas", (await Editor.GetAsync("/books?tags=3")).Body);
    }

    [Fact]
    public async Task The_apps_own_code_is_held_to_the_same_rule()
    {
        (await Editor.SendAsync(HttpMethod.Post, "/books/1/tags/2")).Is(Forbidden);
        Assert.Equal([1, 3], Linked);

        (await Writer.SendAsync(HttpMethod.Post, "/books/1/tags/2")).Is(NoContent);
        Assert.Equal([1, 2, 3], Linked);
    }

    protected override void Register(WebApplicationBuilder builder, BehalfBuilder<Member> behalf) =>
        behalf.AddPolicy<BookPolicy>().AddPolicy<TagPolicy>();

    protected override void Map(WebApplication app)
    {
        base.Map(app);

        // begin-snippet: many-to-many-own-code
        app.MapPost("/books/{id}/tags/{tagId}", async (AppDb db, int id, int tagId) =>
        {
            Book? book = await db.Books.Include(book => book.Tags).SingleOrDefaultAsync(book => book.Id == id);
            if (book is null || await db.Tags.FindAsync(tagId) is not { } tag)
            {
                return Results.NotFound();
            }

            book.Tags.Add(tag);
            await db.SaveChangesAsync();
            return Results.NoContent();
        }).RequireActor();
        // end-snippet
    }

    private Task<Answer> PatchAsync(object json) => Writer.SendAsync(HttpMethod.Patch, "/books/1", json);
}
