using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Output.Json;
using Behalf.AspNetCore.Refusals;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Infrastructure;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Controllers.Responding;

/// <summary>Problem details from the app's own factory, in the format that the client prefers.</summary>
internal static class Problems
{
    public static IActionResult Of(HttpContext http, int status, string detail)
    {
        ProblemDetails problem = Factory(http).CreateProblemDetails(http, status, detail: detail);
        return WantsPage(http) ? new ProblemPage(problem) : Result(http, problem);
    }

    public static async Task<IActionResult> OfUnreadableAsync(HttpContext http, BadHttpRequestException unreadable)
    {
        if (unreadable.StatusCode == StatusCodes.Status413PayloadTooLarge && WantsPage(http))
        {
            await BodyLimit.DiscardAsync(http);
        }

        return Of(http, unreadable.StatusCode, unreadable.Message);
    }

    public static DataResult NotAcceptable(HttpContext http, ResponseFormats offered) => Result(
        http,
        Factory(http).CreateProblemDetails(
            http, StatusCodes.Status406NotAcceptable, detail: $"Accept one of: {Negotiation.Describe(offered)}."));

    /// <summary>
    /// The errors, under the names that the model's members have in JSON. Without a model they keep their keys.
    /// </summary>
    public static DataResult Invalid(HttpContext http, int status, ModelStateDictionary errors, Type? model)
    {
        AppJson json = http.RequestServices.GetRequiredService<AppJson>();
        ValidationProblemDetails problem = Factory(http).CreateValidationProblemDetails(http, errors, status);
        problem.Errors = problem.Errors
            .GroupBy(error => model is null ? error.Key : JsonNames.Of(json.Options, model, error.Key))
            .ToDictionary(field => field.Key, field => field.SelectMany(error => error.Value).ToArray());
        if (RefusedForm.Of(http) is { } refusal)
        {
            problem.Extensions["explanation"] = refusal.Explanation;
        }

        return Result(http, problem);
    }

    private static bool WantsPage(HttpContext http) =>
        Negotiation.Choose(http.Request, ResponseFormats.All) == ResponseFormats.Html;

    private static ProblemDetailsFactory Factory(HttpContext http) =>
        http.RequestServices.GetRequiredService<ProblemDetailsFactory>();

    private static DataResult Result(HttpContext http, ProblemDetails problem) =>
        new(
            problem,
            problem.Status!.Value,
            Negotiation.Choose(http.Request, ResponseFormats.All) == ResponseFormats.Xml,
            ResponseShape.Plain);
}
