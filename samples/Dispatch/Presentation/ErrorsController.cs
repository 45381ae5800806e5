using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Diagnostics;

namespace Dispatch;

/// <summary>Gives a browser a page where a program gets a bare status.</summary>
[AllowAnonymous]
[IgnoreAntiforgeryToken]
public sealed class ErrorsController : Controller
{
    [Route("error")]
    public IActionResult Show()
    {
        Response.StatusCode = HttpContext.Features.Get<IStatusCodeReExecuteFeature>()?.OriginalStatusCode ?? StatusCodes.Status404NotFound;
        (ViewData["Title"], string advice) = Response.StatusCode switch
        {
            StatusCodes.Status403Forbidden => ("Not allowed", HttpContext.Features.Get<IRefusalFeature>()?.Reason ?? "Your role does not allow this."),
            StatusCodes.Status404NotFound => ("Not found", "There is nothing at this address."),
            _ => ("That did not work", "Go back, reload the page and try again."),
        };
        return View(model: advice);
    }
}
