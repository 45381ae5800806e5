namespace Dispatch;

public static class RequestExtensions
{
    public static bool WantsHtml(this HttpRequest request) => request.GetTypedHeaders().Accept.Any(type => type.MediaType == "text/html");

    /// <summary>This page's address with one parameter changed. A change to anything else starts again from the first page.</summary>
    public static string With(this HttpRequest request, string name, object value)
    {
        var query = request.Query.ToDictionary(StringComparer.OrdinalIgnoreCase);
        query.Remove("page");
        query[name] = FormattableString.Invariant($"{value}");
        return request.PathBase + request.Path + QueryString.Create(query);
    }
}
