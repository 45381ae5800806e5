using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.AspNetCore.EntityFrameworkCore.Versions;
using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.Filters;

namespace Behalf.AspNetCore.EntityFrameworkCore.Resources;

/// <summary>
/// Keeps a stale request from an action of the app's own. The inherited actions compare versions as they save.
/// </summary>
internal sealed class VersionCheckAttribute : ActionFilterAttribute
{
    public override async Task OnActionExecutionAsync(ActionExecutingContext context, ActionExecutionDelegate next)
    {
        HttpContext http = context.HttpContext;
        if (http.Request.IsWrite()
            && ActionRun.Of(http) is { Controller: IResource resource } run
            && run.Plan.Find<ResourceOutline>() is { } outline
            && !outline.Actions.ContainsKey(run.Action)
            && RowVersion.Expected(http) is { } expected
            && await run.RecordAsync(outline.RowType) is { } row
            && !resource.Version.Matches(row, expected))
        {
            context.Result = Problems.Of(http, RowVersion.StatusOfConflict(http), RowVersion.Conflict);
            return;
        }

        await next();
    }
}
