using System.Reflection;
using Behalf.AspNetCore.Views.Tests;
using Microsoft.AspNetCore.Mvc.ApplicationParts;

[assembly: AssemblyFixture(typeof(BareDepot))]

namespace Behalf.AspNetCore.Views.Tests;

/// <summary>Depot with the default views in the place of all its own, and so with no layout.</summary>
public sealed class BareDepot() : DepotApps(mvc =>
{
    mvc.PartManager.ApplicationParts.Remove(mvc.PartManager.ApplicationParts.OfType<CompiledRazorAssemblyPart>().Single());
    AddDefaultViews(mvc);
})
{
    /// <summary>Does what the build does for an app that references the package.</summary>
    public static void AddDefaultViews(IMvcBuilder mvc) => mvc.AddApplicationPart(Assembly.Load("Behalf.AspNetCore.Views"));
}

public abstract class ViewsTest(BareDepot apps) : DepotTest(apps)
{
    protected const string Bridge = "/projects/bridge";

    protected Project Seed => field ??= Store(new Project
    {
        FirmId = Firm,
        Name = "Bridge <b>",
        Slug = "bridge",
        Budget = 9876.5m,
        MainTag = new() { FirmId = Firm, Name = "urgent" },
        Tags = [new() { FirmId = Firm, Name = "red" }, new() { FirmId = Firm, Name = "secret", Internal = true }],
        Stages = [new() { Title = "Dig", Hours = 1, Rate = 4321, Done = true }, new() { Title = "Pour", Hours = 2 }, new() { Title = "Audit", Internal = true }],
        Contacts = [new() { Name = "Site", Phone = "1" }],
        Milestones = [new() { Name = "Start", Due = new(2026, 2, 1), Source = "plan" }],
    });

    protected async Task<Answer> PageAsync(Client client, string path, params string[] headers)
    {
        _ = Seed;
        return (await client.GetAsync(path, [Client.Html, .. headers])).Is(OK);
    }

    protected Task<Client> AuditorAsync() => ClientAsync($"Auditor-{Firm}");

    protected async Task<int> CountQueriesAsync(string role, string path)
    {
        int Count() => App.Commands.Count(command => command.User == $"{role}-{Firm}");
        Client client = await ClientAsync($"{role}-{Firm}");
        int before = Count();
        await PageAsync(client, path);
        return Count() - before;
    }
}
