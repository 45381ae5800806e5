namespace Dispatch;

/// <summary>Lets an owner see the app as one of their drivers does. <see cref="MemberResolver"/> decides who may.</summary>
[Route("impersonation")]
public sealed class ImpersonationController(AppDb db) : Controller, IDeclares<ImpersonationController>
{
    public static void Declare(ControllerPlan<ImpersonationController> plan)
    {
        plan.Grant(nameof(New), nameof(Create)).To<Member>(me => me.Role == Role.Owner);
        plan.Grant(nameof(Destroy)).ToAnyActor();
        plan.Title(nameof(New), "Act as a driver");
    }

    [HttpGet]
    public async Task<IActionResult> New() =>
        View(await db.Memberships.Where(member => member.Role == Role.Driver).OrderBy(member => member.User).ToListAsync());

    [HttpPost]
    [ValidateAntiForgeryToken]
    public async Task<IActionResult> Create([FromForm] string? user) =>
        user is not null && await HttpContext.TryImpersonateAsync(new ActorKey(user, Current.Key!.Profile))
            ? Redirect("/deliveries")
            : Problem("You can act only as a driver of this firm.", statusCode: StatusCodes.Status403Forbidden);

    [HttpPost("delete")]
    [ValidateAntiForgeryToken]
    public IActionResult Destroy()
    {
        HttpContext.StopImpersonating();
        return Redirect("/deliveries");
    }
}
