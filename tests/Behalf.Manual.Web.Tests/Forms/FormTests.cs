namespace Behalf.Manual.Web.Tests.Forms;

public sealed class FormTests : RecipeTest<AppDb>
{
    private const string Edit = "/expenses/1/edit";

    protected override object[] Seed =>
        [new Expense { Owner = "writer", Title = "Taxi", Approved = true, Remark = "Too dear" }];

    private Expense Taxi => Stored(db => db.Expenses.Where(expense => expense.Id == 1)).Single();

    [Fact]
    public async Task An_invalid_form_comes_back_as_typed_and_a_valid_one_is_saved()
    {
        string tooLong = new('x', 51);
        Answer form = await Writer.OpenAsync("/expenses/new");

        form = (await Writer.SubmitAsync(form, ("Title", tooLong))).Is(UnprocessableEntity);
        Assert.Equal(tooLong, form.Input("Title")!.Value);
        Assert.Contains("maximum length of 50", form.Texts("[data-valmsg-for=Title]").Single());
        Assert.Single(Stored(db => db.Expenses));

        Assert.Equal("/expenses/2", (await Writer.SubmitAsync(form, ("Title", "Train"))).Is(SeeOther).Location);
        Assert.Equal(["writer"], Stored(db => db.Expenses.Where(e => e.Title == "Train").Select(e => e.Owner)));
    }

    [Theory]
    [InlineData(Edit)]
    [InlineData("/expenses/new")]
    public async Task The_owner_gets_a_disabled_box_and_no_remark(string path)
    {
        Answer form = (await Writer.OpenAsync(path)).Is(OK);

        Assert.True(form.Input("Approved")!.IsDisabled);
        Assert.DoesNotContain("Remark", form.Body);
        Assert.DoesNotContain("Too dear", form.Body);
        Assert.DoesNotContain("Only editors", form.Body);
    }

    [Fact]
    public async Task The_owners_save_keeps_the_closed_fields_and_an_editor_changes_them()
    {
        (await Writer.SubmitAsync(await Writer.OpenAsync(Edit), ("Title", "Bus"))).Is(SeeOther);
        Assert.Equal(("Bus", true, "Too dear"), (Taxi.Title, Taxi.Approved, Taxi.Remark));

        (await Editor.SubmitAsync(await Editor.OpenAsync(Edit), ("Approved", "false"), ("Remark", "No"))).Is(SeeOther);
        Assert.Equal((false, "No"), (Taxi.Approved, Taxi.Remark));
    }

    [Theory]
    [InlineData("Approved", "false")]
    [InlineData("Remark", "Fine")]
    [InlineData("Owner", "stranger")]
    public async Task A_closed_field_that_is_sent_anyway_is_refused(string name, string value)
    {
        Answer form = await Writer.OpenAsync(Edit);
        form.Find("form")!.Insert(AngleSharp.Dom.AdjacentPosition.BeforeEnd, $"<input name={name} value={value}>");

        (await Writer.SubmitAsync(form, ("Title", "Bus"))).Is(UnprocessableEntity);
        Assert.Equal(("Taxi", true, "Too dear", "writer"), (Taxi.Title, Taxi.Approved, Taxi.Remark, Taxi.Owner));
    }

    [Fact]
    public async Task A_stale_form_is_shown_again_and_then_saves()
    {
        Answer form = await Writer.OpenAsync(Edit);
        (await Editor.SubmitAsync(await Editor.OpenAsync(Edit), ("Title", "Cab"))).Is(SeeOther);

        form = (await Writer.SubmitAsync(form, ("Title", "Bus"))).Is(Conflict);
        Assert.StartsWith("Someone else changed this", form.Texts(".validation-summary-errors").Single());
        Assert.Equal("Cab", Taxi.Title);

        (await Writer.SubmitAsync(form)).Is(SeeOther);
        Assert.Equal("Bus", Taxi.Title);
    }

    [Fact]
    public async Task A_change_to_a_hidden_field_is_no_conflict()
    {
        Answer form = await Writer.OpenAsync(Edit);
        (await Editor.SubmitAsync(await Editor.OpenAsync(Edit), ("Remark", "Fine"))).Is(SeeOther);

        (await Writer.SubmitAsync(form, ("Title", "Bus"))).Is(SeeOther);
        Assert.Equal(("Bus", "Fine"), (Taxi.Title, Taxi.Remark));
    }

    [Fact]
    public async Task A_stranger_gets_no_form_and_a_form_needs_its_token()
    {
        (await Stranger.OpenAsync(Edit)).Is(NotFound);

        Answer form = await Writer.OpenAsync(Edit);
        form.Input("__RequestVerificationToken")!.Remove();
        (await Writer.SubmitAsync(form, ("Title", "Bus"))).Is(BadRequest);
    }

    protected override void Register(WebApplicationBuilder builder, BehalfBuilder<Member> behalf) =>
        behalf.AddPolicy<ExpensePolicy>();
}
