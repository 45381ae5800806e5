namespace Behalf.AspNetCore.Views.Tests;

public sealed class FormTests(BareDepot apps) : ViewsTest(apps)
{
    [Fact]
    public async Task A_form_has_the_readable_fields_disables_the_unwritable_and_offers_the_readable_rows()
    {
        Store(new Tag { FirmId = Firm + 1, Name = "foreign" });
        Store(new Tag { FirmId = Firm, Name = "locked", Locked = true });

        Answer form = await PageAsync(Driver, $"{Bridge}/edit");

        Assert.Equal(["Slug"], form.Page.QuerySelectorAll(":disabled").Select(control => control.GetAttribute("name")));
        Assert.Equal(["–", "locked", "red", "urgent"], form.Texts("[name=MainTagId] option"));
        Assert.Equal(["red", "urgent"], form.Texts("label:has([name=Tags])"));
        Assert.Equal((null, "true"), (form.Input("Stages[0]._remove"), form.Input("Stages[1]._remove")));
        Assert.DoesNotMatch("Budget|Rate|secret|Audit", form.Page.QuerySelector("main form")!.OuterHtml);
    }

    [Fact]
    public async Task A_form_sent_as_it_came_keeps_hidden_and_locked_links_and_a_key_to_a_hidden_row()
    {
        App.AsSystem(db =>
        {
            Project project = db.Attach(Seed).Entity;
            project.MainTag = project.Tags[1];
            project.Tags.Add(new() { FirmId = Firm, Name = "locked", Locked = true });
            return db.SaveChanges();
        });
        string before = (await Dispatcher.GetAsync(Bridge)).Text;

        (await Driver.SubmitAsync(Bridge, (await PageAsync(Driver, $"{Bridge}/edit")).Encoded())).Is(SeeOther);

        Assert.Equal(before, (await Dispatcher.GetAsync(Bridge)).Text);
    }

    [Theory]
    [InlineData("en")]
    [InlineData("de")]
    [InlineData("th-TH")]
    [InlineData("ar-SA")]
    public async Task A_field_of_any_type_is_shown_and_sent_back_without_a_difference(string culture)
    {
        var generator = new SpecimenGenerator(seed: culture[0], postgres: false);
        foreach (string path in Enumerable.Range(0, 8).Select(_ => $"/specimens/{Store(generator.Next()).Id}"))
        {
            Answer form = await PageAsync(Driver, $"{path}/edit", $"Accept-Language: {culture}");

            (await Driver.SubmitAsync(path, form.Encoded(("Bytes", null)), "Accept: application/json", $"Accept-Language: {culture}")).Is(NoContent);

            await PageAsync(Driver, path, $"Accept-Language: {culture}");
            Assert.Equal([], (await Driver.GetAsync($"{path}/history")).Json["items"]!.AsArray().SkipLast(1).Select(entry => entry!.ToJsonString()));
        }
    }

    [Fact]
    public async Task A_refused_form_keeps_its_links_and_parts_as_typed_and_can_be_put_right()
    {
        Answer form = await PageAsync(Driver, $"{Bridge}/edit");
        (string, string?)[] typed =
            [("Tags", $"{Seed.MainTagId}"), ("Stages[1]._remove", "true"), ("Stages[2].Title", "Paint"), ("Stages[2].Hours", "many"), ("Contacts[1].Name", "Gate")];

        Answer refused = (await Driver.SubmitAsync(Bridge, form.Encoded(typed))).Is(UnprocessableEntity);
        Assert.Equal(["Hours must be a whole number."], refused.Texts(".errors li"));
        Assert.Equal("Stages[2].Hours", refused.Page.QuerySelector("[aria-invalid]")!.GetAttribute("name"));
        (await Driver.SubmitAsync(Bridge, refused.Encoded(("Stages[2].Hours", "3")))).Is(SeeOther);

        var saved = (await Dispatcher.GetAsync(Bridge)).Json;
        string Names(string list, string member) => string.Join(' ', saved[list]!.AsArray().Select(item => (string?)item![member]).Order());
        Assert.Equal(("secret urgent", "Audit Dig Paint", "Gate Site"), (Names("tags", "name"), Names("stages", "title"), Names("contacts", "name")));
    }

    [Fact]
    public async Task A_stale_form_shows_the_part_that_someone_else_added_so_that_sending_it_again_keeps_that()
    {
        Answer form = await PageAsync(Driver, $"{Bridge}/edit");
        Store(new Stage { ProjectId = Seed.Id, Title = "Theirs" });

        Answer conflict = (await Driver.SubmitAsync(Bridge, form.Encoded(("Stages[2].Title", "Mine"), ("Stages[2].Hours", "1")))).Is(Conflict);
        (await Driver.SubmitAsync(Bridge, conflict.Encoded())).Is(SeeOther);

        Assert.Equal(["Dig", "Mine", "Pour", "Theirs"], (await Driver.GetAsync(Bridge)).Json["stages"]!.AsArray().Select(stage => (string?)stage!["title"]).Order());
    }

    [Fact]
    public async Task A_grant_of_one_field_gives_a_form_in_which_only_that_field_is_open()
    {
        Client auditor = await AuditorAsync();
        Store(new Project { FirmId = Firm, Name = "Poll", Slug = "poll", Tags = [new() { FirmId = Firm, Name = "poll" }], Stages = [new() { Title = "Ask" }], Risks = [new()] });

        Answer form = await PageAsync(auditor, "/projects/poll/edit");
        (await auditor.SubmitAsync("/projects/poll", form.Encoded(("Votes", "2")))).Is(SeeOther);

        Assert.Equal(["Votes"], form.Page.QuerySelectorAll("[name]:enabled:not([type=hidden])").Select(control => control.GetAttribute("name")));
        Assert.Equal(["/projects/poll/edit"], (await PageAsync(auditor, "/projects")).Page.QuerySelectorAll(".edit a").Select(link => link.GetAttribute("href")));
        Assert.Equal(2, (int)(await auditor.GetAsync("/projects/poll")).Json["votes"]!);
    }

    [Fact]
    public async Task A_singular_resource_and_an_input_type_have_forms_too()
    {
        Answer settings = await PageAsync(Driver, "/settings/edit");
        Answer upload = await PageAsync(Driver, "/uploads/new");

        (await Driver.SubmitAsync(settings.Page.Forms.Single().GetAttribute("action")!, settings.Encoded(("Theme", "dark")))).Is(SeeOther);

        Assert.Contains("dark", (await PageAsync(Driver, "/settings")).Texts("dd"));
        Assert.Equal(("multipart/form-data", "file"), (upload.Page.Forms.Single().Enctype, upload.Page.QuerySelector("[name=Photo]")!.GetAttribute("type")));
    }

    [Fact]
    public async Task Past_a_thousand_rows_a_key_is_typed()
    {
        App.AsSystem(db =>
        {
            db.AddRange(Enumerable.Range(0, 1000).Select(_ => new Tag { FirmId = Firm }));
            return db.SaveChanges();
        });

        Answer form = await PageAsync(Driver, $"{Bridge}/edit");

        Assert.Equal($"{Seed.MainTagId}", form.Input("MainTagId"));
        Assert.Equal(["red"], form.Texts("label:has([name=Tags])"));
        Assert.NotNull(form.Page.QuerySelector("[name=Tags]:not([type])"));
    }
}
