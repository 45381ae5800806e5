using Microsoft.AspNetCore.Authorization;

namespace Dispatch;

/// <summary>Gives a browser a page where a program gets a bare status.</summary>
[AllowAnonymous]
[IgnoreAntiforgeryToken]
[ApiExplorerSettings(IgnoreApi = true)]
public sealed class ErrorsController : Controller
{
    [Route("errors/{status:range(400,599)}")]
    public IActionResult Show(int status)
    {
        (ViewData["Title"], string advice) = status switch
        {
            StatusCodes.Status403Forbidden => ("Not allowed", HttpContext.Features.Get<IRefusalFeature>()?.Reason ?? "Your role does not allow this."),
            StatusCodes.Status404NotFound => ("Not found", "There is nothing at this address."),
            _ => ("That did not work", "Go back, reload the page and try again."),
        };
        Response.StatusCode = status;
        return View(model: advice);
    }
}
