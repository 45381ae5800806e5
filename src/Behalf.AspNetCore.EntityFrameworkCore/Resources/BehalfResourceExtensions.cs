using Behalf.AspNetCore.Authorization.Grants;
using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.EntityFrameworkCore.Lists;
using Behalf.AspNetCore.EntityFrameworkCore.Resources;
using Behalf.AspNetCore.EntityFrameworkCore.Versions;
using Microsoft.AspNetCore.Html;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Rendering;

namespace Behalf;

/// <summary>Declares resources, and lists their rows.</summary>
public static class BehalfResourceExtensions
{
    /// <summary>
    /// Begins the declarations about the controller's rows. A controller that is not a resource controller may declare
    /// those of a list.
    /// </summary>
    public static ResourcePlan<TRow> Resource<TRow>(this ControllerPlan plan)
        where TRow : class => new(plan.Declared);

    /// <summary>
    /// Reads one page of the rows, untracked, with the declared filters and sort that the query string asks for.
    /// </summary>
    /// <returns>
    /// The page. After a bad parameter it is empty and the model state has the error, so that <c>RespondWith</c>
    /// answers 400.
    /// </returns>
    public static Task<Listing<TRow>> ListAsync<TRow>(this ControllerBase controller, IQueryable<TRow> rows)
        where TRow : class =>
            new ListQuery<TRow>(
                controller.HttpContext,
                controller.ModelState,
                ActionRun.Require(controller).Plan.Find<ListPlan<TRow>>() ?? new(),
                rows).RunAsync();

    /// <summary>
    /// A hidden input with the version of the row on the page. A form that has it gets 409 if someone else has changed
    /// the row since. A form for a new row needs none, and gets none.
    /// </summary>
    /// <exception cref="InvalidOperationException">
    /// No resource controller made the page, so nothing would check it.
    /// </exception>
    public static IHtmlContent VersionField(this IHtmlHelper html)
    {
        if (VersionFor(html.ViewContext.HttpContext) is not { } version)
        {
            return HtmlString.Empty;
        }

        var input = new TagBuilder("input") { TagRenderMode = TagRenderMode.SelfClosing };
        input.MergeAttributes(new Dictionary<string, string?>
        {
            ["type"] = "hidden",
            ["name"] = RowVersion.FormField,
            ["value"] = version,
        });
        return input;
    }

    private static string? VersionFor(HttpContext http)
    {
        if (http.Items.TryGetValue(typeof(RowVersion), out object? prepared))
        {
            return (string?)prepared;
        }

        ActionRun? run = ActionRun.Of(http);
        if (run is { Controller: IResource resource })
        {
            return run.Loaded(run.Plan.Find<ResourceOutline>()!.RowType) is { } row
                ? resource.Version.ForForm(row)
                : null;
        }

        return run is not null && AccessPlan.LevelOf(run.Plan, run.Action, null) == Access.Create
            ? null
            : throw new InvalidOperationException(
                "Html.VersionField() works only in the views of a resource controller. "
                + "Nothing would check it here, and "
                + "a stale form would be saved. "
                + "Post a concurrency token of the model's, or use a resource controller.");
    }
}
