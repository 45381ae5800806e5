using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Mvc;

namespace Dispatch;

/// <summary>Signs in without a password, so it works only in demo mode. A real app brings its own authentication.</summary>
[AllowAnonymous]
[Route("session")]
public sealed class SessionController(IConfiguration configuration) : Controller
{
    private bool IsDemo => configuration.GetValue<bool>("Demo");

    [HttpGet]
    public IActionResult New() => IsDemo ? View(Seed.Users) : NotFound();

    [HttpPost]
    [ValidateAntiForgeryToken]
    public async Task<IActionResult> Create([FromForm] string user)
    {
        if (!IsDemo || !Seed.Users.Contains(user))
        {
            return Problem("Only demo users can sign in here, and only in demo mode.", statusCode: StatusCodes.Status403Forbidden);
        }

        await HttpContext.SignInAsync(new ClaimsPrincipal(new ClaimsIdentity([new Claim(ClaimTypes.NameIdentifier, user)], "demo")));
        return Redirect("/deliveries");
    }
}
