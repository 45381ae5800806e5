namespace Behalf.AspNetCore.Controllers.Resources;

/// <summary>The names by which the package of default views is found. An app has only to reference it.</summary>
internal static class DefaultViews
{
    public const string Package = "Behalf.AspNetCore.Views";

    /// <summary>The action, and the view, that ask before a row is deleted.</summary>
    public const string Delete = "Delete";

    /// <summary>The view for a request that could not be read. Its model is the problem's details.</summary>
    public const string Problem = "Behalf/Problem";

    /// <summary>
    /// The default for a resource's view, in a folder of its own so that no other controller finds it.
    /// </summary>
    public static string For(string view) => $"Behalf/{view}";
}
