using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Refusals;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.ViewEngines;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Controllers.Responding;

/// <summary>
/// Tells a browser why its request could not be taken, in the app's layout if there is a view for that.
/// </summary>
internal sealed class ProblemPage(ProblemDetails problem) : IActionResult
{
    public Task ExecuteResultAsync(ActionContext context)
    {
        IServiceProvider services = context.HttpContext.RequestServices;
        var words = new AppWords(services, ActionMethods.ControllerOf(context.ActionDescriptor)!);
        problem.Title = words["That could not be sent"];
        problem.Detail = words.TranslationOf(problem.Detail!) ?? problem.Detail;
        Negotiation.Vary(context.HttpContext.Response);
        context.HttpContext.Response.StatusCode = problem.Status!.Value;
        ViewEngineResult? view =
            services.GetService<ICompositeViewEngine>()?.FindView(context, DefaultViews.Problem, isMainPage: true);
        if (view is not { Success: true } || Negotiation.WantsFragment(context.HttpContext.Request))
        {
            return PlainPage.WriteAsync(context.HttpContext.Response, problem.Title, problem.Detail);
        }

        var data = new ViewDataDictionary(services.GetRequiredService<IModelMetadataProvider>(), new())
        {
            Model = problem,
        };
        return new ViewResult { ViewName = DefaultViews.Problem, ViewData = data }.ExecuteResultAsync(context);
    }
}
