using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>Runs the before-render hooks and sets the title, when the result has turned out to be a view, a partial or a page.</summary>
internal sealed class Rendering : IAsyncResultFilter, IOrderedFilter
{
    /// <summary>Last, so that it sees the result that other filters have settled on.</summary>
    public int Order => int.MaxValue;

    /// <summary>Does its work once for each run, however often it is called.</summary>
    public static async Task PrepareAsync(HttpContext http, ViewDataDictionary viewData)
    {
        if (ActionRun.Of(http) is not { ViewData: null } run)
        {
            return;
        }

        run.ViewData = viewData;
        if (run.Plan.Find<HookList>() is { } hooks)
        {
            await hooks.RunBeforeRenderAsync(run, new(run, viewData));
        }

        if (viewData[PageTitle.Key] is null && TitleList.Find(run.Plan, run.Action) is { } title)
        {
            viewData[PageTitle.Key] = await title.TextAsync(run);
        }
    }

    public async Task OnResultExecutionAsync(ResultExecutingContext context, ResultExecutionDelegate next)
    {
        ViewDataDictionary? viewData = context.Result switch
        {
            ViewResult view => view.ViewData ??= Blank(context),
            PartialViewResult partial => partial.ViewData ??= Blank(context),
            PageResult page => page.ViewData ?? (context.Controller as PageModel)?.ViewData,
            _ => null,
        };
        if (viewData is not null)
        {
            await PrepareAsync(context.HttpContext, viewData);
        }

        await next();
    }

    private static ViewDataDictionary Blank(ActionContext context) =>
        new(context.HttpContext.RequestServices.GetRequiredService<IModelMetadataProvider>(), context.ModelState);
}
