namespace Behalf.AspNetCore.EntityFrameworkCore.Lists;

/// <summary>The names in a query string that belong to the list itself, and not to one of its filters.</summary>
internal static class ListParameters
{
    public const string Scope = "scope";
    public const string Sort = "sort";
    public const string Page = "page";
    public const string Size = "pageSize";

    public static readonly string[] All = [Scope, Sort, Page, Size];
}
