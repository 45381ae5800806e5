using System.Collections.Concurrent;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace Dispatch.Tests;

/// <summary>One visit in a browser, which finds things by their role and name as a user would.</summary>
public sealed class Tour
{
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
    }

    public IPage Page { get; }

    public bool HasJavaScript { get; }

    /// <summary>Script errors, blocked assets, accessibility violations and pages wider than the screen.</summary>
    public ConcurrentQueue<string> Problems { get; } = new();

    public async Task SignInAsync(string user, string askingFor = "/")
    {
        await Page.GotoAsync(askingFor);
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

        await Chromium.KeepScreenshotAsync(Page, name);
    }

    private async Task ClickAsync(ILocator target)
    {
        await target.ClickAsync();
        await LoadedAsync();
    }

    // Playwright's WaitForLoadStateAsync can miss the event that it waits for.
    private Task LoadedAsync() => Eventually.HoldsAsync(() => Page.EvaluateAsync<bool>("document.readyState === 'complete'"));
}
