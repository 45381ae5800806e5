using System.Collections.Concurrent;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace Dispatch.Tests;

/// <summary>One visit in a browser, which finds things by their role and name as a user would.</summary>
public sealed class Tour
{
    /// <summary>A folder to save each inspected page in, if screenshots are wanted.</summary>
    private static readonly string? Screenshots = Environment.GetEnvironmentVariable("DISPATCH_SCREENSHOTS");

    public Tour(IPage page, bool javaScript)
    {
        (Page, HasJavaScript) = (page, javaScript);
        page.PageError += (_, error) => Problems.Enqueue(error);
        page.Console += (_, message) =>
        {
            if (message.Text.Contains("Content Security Policy", StringComparison.Ordinal))
            {
                Problems.Enqueue(message.Text);
            }
        };
        page.Dialog += async (_, dialog) =>
        {
            Questions.Enqueue(dialog.Message);
            await dialog.AcceptAsync();
        };
    }

    public IPage Page { get; }

    public bool HasJavaScript { get; }

    /// <summary>Script errors, blocked assets, accessibility violations and pages wider than the screen.</summary>
    public ConcurrentQueue<string> Problems { get; } = new();

    public ConcurrentQueue<string> Questions { get; } = new();

    public async Task SignInAsync(string user)
    {
        await Page.GotoAsync("/");
        await InspectAsync($"sign-in-{user}");
        await ClickAsync(Page.GetByRole(AriaRole.Button, new() { Name = user }));
        await SeeAsync("Sign out");
    }

    public Task PressAsync(string button) => ClickAsync(Page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }));

    public Task FollowAsync(string link) => ClickAsync(Page.GetByRole(AriaRole.Link, new() { Name = link, Exact = true }).First);

    public Task SeeAsync(string text) => Page.GetByText(text).First.WaitForAsync();

    /// <summary>Checks the page with axe, which is itself a script.</summary>
    public async Task InspectAsync(string name)
    {
        if (!HasJavaScript)
        {
            return;
        }

        foreach (var violation in (await Page.RunAxe()).Violations)
        {
            Problems.Enqueue($"{name}: {violation.Help}: {violation.Nodes[0].Html}");
        }

        if (await Page.EvaluateAsync<bool>("[...document.querySelectorAll('html, .card')].some(box => box.scrollWidth > box.clientWidth)"))
        {
            Problems.Enqueue($"{name} is wider than the screen.");
        }

        if (Screenshots is not null)
        {
            await Page.ScreenshotAsync(new() { Path = Path.Combine(Screenshots, $"{name}.png"), FullPage = true });
        }
    }

    private async Task ClickAsync(ILocator target)
    {
        await target.ClickAsync();
        await LoadedAsync();
    }

    // Playwright's WaitForLoadStateAsync can miss the event that it waits for.
    private Task LoadedAsync() => Eventually.HoldsAsync(() => Page.EvaluateAsync<bool>("document.readyState === 'complete'"));
}
