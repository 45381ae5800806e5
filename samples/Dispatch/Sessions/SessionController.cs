using System.Security.Claims;
using System.Text;
using Microsoft.AspNetCore.Authentication;

namespace Dispatch;

/// <summary>Signs in without a password, so it works only in demo mode. A real app brings its own authentication.</summary>
[Route("session")]
public sealed class SessionController(AppDb db, DispatchOptions options) : Controller, IDeclares<SessionController>
{
    public static void Declare(ControllerPlan<SessionController> plan)
    {
        plan.Grant(nameof(New), nameof(Create), nameof(Destroy)).ToAnyone();
        plan.Grant(nameof(SwitchProfile)).ToAnyActor();
        plan.BeforeAction((c, call) => call.Result = c.RefuseOutsideDemo()).Only(nameof(New), nameof(Create));
        plan.Title(nameof(New), "Sign in");
    }

    [HttpGet]
    public IActionResult New(string? returnUrl) => View(model: returnUrl);

    [HttpPost]
    [ValidateAntiForgeryToken]
    public async Task<IActionResult> Create([FromForm] string? user, string? returnUrl)
    {
        if (user is null || !await ExistsAsync(user))
        {
            return Problem("There is no such user.", statusCode: StatusCodes.Status403Forbidden);
        }

        await HttpContext.SignInAsync(new ClaimsPrincipal(new ClaimsIdentity([new Claim(ClaimTypes.NameIdentifier, user)], "demo")));

        // Anyone can make a link to this page, so only an address on this site is followed.
        return Redirect(Url.IsLocalUrl(returnUrl) && Ascii.IsValid(returnUrl) ? returnUrl : "/deliveries");
    }

    // begin-snippet: sample-switch-profile
    [HttpPost("profile")]
    [ValidateAntiForgeryToken]
    public async Task<IActionResult> SwitchProfile([FromForm] string? profile) => await HttpContext.TrySwitchProfileAsync(profile)
        ? Redirect("/deliveries")
        : Problem("That profile is not yours.", statusCode: StatusCodes.Status403Forbidden);
    // end-snippet

    [HttpPost("delete")]
    [ValidateAntiForgeryToken]
    public async Task<IActionResult> Destroy()
    {
        await HttpContext.SignOutAsync();
        return RedirectToAction(nameof(New));
    }

    private ObjectResult? RefuseOutsideDemo() =>
        options.Demo ? null : Problem("Signing in without a password needs demo mode.", statusCode: StatusCodes.Status403Forbidden);

    private async Task<bool> ExistsAsync(string user)
    {
        using (Current.AsSystem("demo sign-in"))
        {
            return await db.Memberships.AnyAsync(membership => membership.User == user);
        }
    }
}
