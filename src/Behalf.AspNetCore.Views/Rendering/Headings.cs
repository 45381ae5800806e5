using Behalf.AspNetCore.Authorization.Rows;
using Behalf.AspNetCore.Controllers.Titles;
using Behalf.AspNetCore.Views.Actions;
using Behalf.AspNetCore.Views.Fields;
using Microsoft.AspNetCore.Mvc;

namespace Behalf.AspNetCore.Views.Rendering;

/// <summary>The titles and breadcrumbs of a resource whose plan declares none.</summary>
internal sealed class Headings(PageKit kit, ResourceLinks links)
{
    /// <summary>What the resource's rows are called together, which is also the name of a singular resource.</summary>
    public string OfResource =>
        kit.Names.Of(((ControllerBase)kit.Resource).ControllerContext.ActionDescriptor.ControllerName);

    public object? Row => kit.Run!.Loaded(kit.Outline!.RowType);

    private bool IsSingular => !kit.Outline!.Actions.ContainsKey("Index");

    public string OfRow(object row) => IsSingular || RowDecisions.IsUnsaved(row) ? OfResource : kit.NameOf(row);

    /// <summary>The pages above a view, outermost first.</summary>
    public async Task<List<Link>> AboveAsync(string view)
    {
        // These two have no titles of their own in the plan.
        if (view is not ("Delete" or "Version") && TitleList.Find(kit.Run!.Plan, kit.Run.Action)?.Parent is not null)
        {
            return
            [
                .. (await kit.Service<Breadcrumbs>().AboveAsync(kit.Run)).Select(crumb =>
                    new Link(crumb.Text, crumb.Path)),
            ];
        }

        List<Link> above = [];
        if (kit.Outline!.Parent is not null && await kit.Resource.ParentAsync() is { } parent)
        {
            above.Add(new(kit.NameOf(parent), links.ToParent()));
        }

        if (view != "Index" && await links.ToAsync("Index") is { } list)
        {
            above.Add(new(await DeclaredAsync("Index") ?? OfResource, list));
        }

        if (view is not ("Index" or "Show")
            && Row is { } row
            && await links.ToAsync("Show", row) is { } page
            && page != kit.Http.Request.PathBase + kit.Http.Request.Path)
        {
            above.Add(new(await DeclaredAsync("Show") ?? OfRow(row), page));
        }

        if (view == "Version" && await links.ToAsync("History", Row) is { } history)
        {
            above.Add(new(await DeclaredAsync("History") ?? kit.Words["History"], history));
        }

        return above;
    }

    private async Task<string?> DeclaredAsync(string action) =>
        TitleList.Find(kit.Run!.Plan, action) is { } title ? await title.TextAsync(kit.Run) : null;
}
