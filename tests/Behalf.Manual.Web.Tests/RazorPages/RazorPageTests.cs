namespace Behalf.Manual.Web.Tests.RazorPages;

public sealed class RazorPageTests : RecipeTest<AppDb>
{
    private const string Edit = "/Chores/Edit/1";

    protected override object[] Seed => [new Chore { Owner = "writer", Title = "Sweep" }];

    private List<string> Rows => Stored(db => db.Chores.OrderBy(c => c.Id).Select(c => c.Owner + ": " + c.Title));

    [Fact]
    public async Task The_list_has_the_readable_rows_and_links_for_the_editable_ones()
    {
        Assert.NotNull((await Writer.OpenAsync("/Chores")).Is(OK).Find($"li a[href='{Edit}']"));
        Assert.Equal(["Sweep"], (await Editor.OpenAsync("/Chores")).Texts("li"));
        Assert.Empty((await Stranger.OpenAsync("/Chores")).Is(OK).Texts("li"));
        Assert.Contains("Login", (await Visitor.OpenAsync("/Chores")).Is(Redirect).Location);
    }

    [Theory]
    [InlineData("/Chores", "Draft.Title", "writer: Sweep|writer: Dust")]
    [InlineData(Edit, "Chore.Title", "writer: Dust")]
    public async Task A_form_is_validated_and_saved(string path, string field, string rows)
    {
        Answer form = await Writer.SubmitAsync(await Writer.OpenAsync(path), (field, ""));
        Assert.Equal(["The Title field is required."], form.Is(OK).Texts(".field-validation-error"));

        Assert.Equal("/Chores", (await Writer.SubmitAsync(form, (field, "Dust"))).Is(Redirect).Location);
        Assert.Equal(rows.Split('|'), Rows);
    }

    [Fact]
    public async Task Others_can_neither_open_nor_post_the_edit_page()
    {
        (await Editor.OpenAsync(Edit)).Is(Forbidden);
        (await Stranger.OpenAsync(Edit)).Is(NotFound);
        Assert.Contains("Login", (await Visitor.OpenAsync(Edit)).Is(Redirect).Location);

        (await PostAsync(Editor)).Is(Forbidden);
        (await PostAsync(Stranger)).Is(NotFound);
        Assert.Equal(["writer: Sweep"], Rows);
    }

    protected override void Register(WebApplicationBuilder builder, BehalfBuilder<Member> behalf)
    {
        behalf.AddPolicy<ChorePolicy>();
        builder.Services.AddRazorPages();
    }

    protected override void Map(WebApplication app) => app.MapRazorPages();

    private static async Task<Answer> PostAsync(Browser user)
    {
        const string Token = "__RequestVerificationToken";
        string token = (await user.OpenAsync("/Chores")).Input(Token)!.Value;
        return await user.PostAsync(Edit, new FormUrlEncodedContent([new(Token, token), new("Chore.Title", "Mine")]));
    }
}
