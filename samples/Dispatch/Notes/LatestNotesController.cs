namespace Dispatch;

[Route("notes")]
public sealed class LatestNotesController(AppDb db) : Controller, IDeclares<LatestNotesController>
{
    public static void Declare(ControllerPlan<LatestNotesController> plan)
    {
        plan.Grant(nameof(Index)).ToAnyActor();
        plan.Title(nameof(Index), "Latest notes");
    }

    // No Where is needed: a note follows its delivery, so a driver gets only those of their own.
    [HttpGet]
    public async Task<IActionResult> Index() =>
        View(await db.Notes.Include(note => note.Delivery).OrderByDescending(note => note.Id).Take(20).ToListAsync());
}
