namespace Dispatch;

public static class RequestExtensions
{
    public static bool WantsHtml(this HttpRequest request) => request.GetTypedHeaders().Accept.Any(type => type.MediaType == "text/html");
}
