using Behalf.TestSupport;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace Behalf.AspNetCore.Views.Tests;

public sealed class BrowserTests(BareDepot apps) : ViewsTest(apps)
{
    [Fact]
    public async Task Every_view_passes_axe_and_fits_a_desk_and_a_phone()
    {
        await using Chromium chromium = await LaunchAsync();
        IPage page = await OpenAsync(chromium, javaScript: true);
        Array.ForEach([.. Enumerable.Range(1, 11)], number => Store(new Project { FirmId = Firm, Name = $"Road {new string('w', number * 6)}", Slug = $"r{number}" }));
        (await Driver.PatchAsync(Bridge, $$"""{ "name": "Old bridge", "tags": [{{Seed.MainTagId}}] }""")).Is(NoContent);
        string specimen = $"/specimens/{Store(new SpecimenGenerator(seed: 3, postgres: false).Next()).Id}";
        string revised = $"/revised/{AddOne()}";
        (await Dispatcher.PatchAsync(revised, """{ "destination": "York" }""")).Is(NoContent);
        string version = $"{revised}/history/{(await Dispatcher.GetAsync($"{revised}/history")).Json["items"]![1]!["id"]}";
        (string Name, string Path)[] pages =
        [
            ("list", "/projects"), ("show", Bridge), ("edit", $"{Bridge}/edit"), ("history", $"{Bridge}/history"), ("delete", $"{Bridge}/delete"),
            ("empty", $"{Bridge}/chores"), ("types", $"{specimen}/edit"), ("refused", "/projects/new"), ("undo", revised), ("version", version),
        ];

        List<string> problems = [];
        foreach ((string name, string path) in pages)
        {
            await page.GotoAsync(path);
            await (name == "refused" ? PressAsync(page, "Create") : Task.CompletedTask);
            foreach (int width in new[] { 1200, 360 })
            {
                await page.SetViewportSizeAsync(width, 740);
                await Chromium.KeepScreenshotAsync(page, $"{name}-{width}");
                problems.AddRange((await page.RunAxe()).Violations.Select(found => $"{name} at {width}: {found.Help}: {found.Nodes[0].Html}"));
                if (await page.EvaluateAsync<bool>("[...document.querySelectorAll('html, .card')].some(box => box.scrollWidth > box.clientWidth)"))
                {
                    problems.Add($"{name} is wider than {width}.");
                }
            }
        }

        Assert.True(problems.Count == 0, string.Join('\n', problems));
    }

    [Fact]
    public async Task A_row_is_created_found_changed_and_deleted_on_a_phone_without_javascript()
    {
        await using Chromium chromium = await LaunchAsync();
        IPage page = await OpenAsync(chromium, javaScript: false);
        await page.SetViewportSizeAsync(360, 740);
        await page.GotoAsync("/projects");

        await FollowAsync(page, "New project");
        await page.Locator("#Name").FillAsync("Kölner Brücke");
        await page.GetByLabel("Slug").FillAsync("koeln");
        await page.GetByLabel("Main tag").SelectOptionAsync("urgent");
        await page.GetByLabel("red", new() { Exact = true }).CheckAsync();
        await page.GetByLabel("Title").First.FillAsync("Survey");
        await page.GetByLabel("Hours").First.FillAsync("4");
        await page.GetByLabel("Rate").First.FillAsync("1.125");
        await PressAsync(page, "Create");
        Assert.Matches(@"(?s)Main tag\s+urgent.*Tags\s+red.*Survey.*1\.125", await page.InnerTextAsync("main"));

        await FollowAsync(page, "Projects");
        await page.GetByLabel("Search").FillAsync("brücke KÖLN");
        await PressAsync(page, "Filter");
        await FollowAsync(page, "Edit Kölner Brücke");
        await page.GetByLabel("Remove").CheckAsync();
        await PressAsync(page, "Save");
        Assert.Contains("Stage removed", await page.InnerTextAsync("main"), StringComparison.Ordinal);

        await FollowAsync(page, "Delete");
        await PressAsync(page, "Delete");
        Assert.Equal(["Bridge <b>"], await page.Locator("td.name").AllInnerTextsAsync());
    }

    [Fact]
    public async Task The_browser_itself_sends_a_field_of_any_type_back_without_a_difference()
    {
        await using Chromium chromium = await LaunchAsync();
        IPage page = await OpenAsync(chromium, javaScript: false);
        await page.SetExtraHTTPHeadersAsync([new("Accept-Language", "de")]);
        var generator = new SpecimenGenerator(seed: 7, postgres: false);

        foreach (string path in Enumerable.Range(0, 6).Select(_ => $"/specimens/{Store(generator.Next()).Id}"))
        {
            await page.GotoAsync($"{path}/edit");
            await PressAsync(page, "Save");

            Assert.Equal(["Created"], await page.Locator(".timeline strong").AllInnerTextsAsync());
        }
    }

    [Fact]
    public async Task An_upload_that_is_too_large_gets_a_page_that_says_so()
    {
        await using Chromium chromium = await LaunchAsync();
        IPage page = await OpenAsync(chromium, javaScript: false);
        await page.GotoAsync("/uploads/new");

        await page.GetByLabel("Photo").SetInputFilesAsync(new FilePayload { Name = "a.png", MimeType = "image/png", Buffer = new byte[8_000_000] });
        await PressAsync(page, "Create");

        Assert.Equal("The body is too large. The limit is 2000000 bytes.", await page.InnerTextAsync(".lead"));
    }

    private static Task<Chromium> LaunchAsync()
    {
        Assert.SkipUnless(Chromium.IsInstalled, Chromium.SkipReason);
        return Chromium.LaunchAsync();
    }

    private static Task PressAsync(IPage page, string name) => GoByAsync(page, page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true }));

    private static Task FollowAsync(IPage page, string name) => GoByAsync(page, page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true }).First);

    private static async Task GoByAsync(IPage page, ILocator target)
    {
        var loaded = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        page.Load += (_, _) => loaded.TrySetResult();
        await target.ClickAsync();
        await loaded.Task.WaitAsync(TimeSpan.FromMinutes(1));
    }

    private async Task<IPage> OpenAsync(Chromium chromium, bool javaScript)
    {
        IPage page = await chromium.NewPageAsync(App.Address, javaScript);
        await page.APIRequest.GetAsync($"/sign-in/Dispatcher-{Seed.FirmId}");
        return page;
    }
}
