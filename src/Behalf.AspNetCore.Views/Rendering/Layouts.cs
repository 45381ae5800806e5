using Microsoft.AspNetCore.Mvc.Razor;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Views.Rendering;

/// <summary>Gives a default view the layout that a view in the controller's own folder would get.</summary>
internal static class Layouts
{
    private const string Usual = "_Layout";
    private const string BuiltIn = "Behalf/_Layout";

    /// <param name="view">The view's context.</param>
    /// <param name="layout">What the app's <c>Views/_ViewStart.cshtml</c> chose, if it has one.</param>
    public static async Task<string> ChooseAsync(ViewContext view, string? layout)
    {
        IServiceProvider services = view.HttpContext.RequestServices;
        IRazorViewEngine engine = services.GetRequiredService<IRazorViewEngine>();
        string root = RazorViewEngine.GetNormalizedRouteValue(view, "area") is [_, ..] area
            ? $"/Areas/{area}/Views"
            : "/Views";
        string[] folders = [root, $"{root}/{RazorViewEngine.GetNormalizedRouteValue(view, "controller")}"];
        foreach (string folder in folders.Where(folder => folder != "/Views"))
        {
            if (engine.GetPage("", $"{folder}/_ViewStart.cshtml").Page is { } start)
            {
                (start.ViewContext, start.Layout) = (view, layout);
                services.GetRequiredService<IRazorPageActivator>().Activate(start, view);
                await start.ExecuteAsync();
                layout = engine.GetAbsolutePath(start.Path, start.Layout);
            }
        }

        // A view of the app's would fail without the layout that it names. Here the built-in one stands in.
        string wanted = layout ?? Usual;
        return engine.GetPage("", wanted).Page is not null || engine.FindPage(view, wanted).Page is not null
            ? wanted
            : BuiltIn;
    }
}
