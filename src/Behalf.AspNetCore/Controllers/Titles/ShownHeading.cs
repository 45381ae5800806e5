using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Controllers.Titles;

/// <summary>
/// A default view brings its own heading and breadcrumbs, since most layouts have none. A layout that has them then
/// leaves its own out.
/// </summary>
internal static class ShownHeading
{
    public static void Note(HttpContext http) => http.Items[typeof(ShownHeading)] = true;

    public static bool IsIn(HttpContext http) => http.Items.ContainsKey(typeof(ShownHeading));
}
