using System.ComponentModel.DataAnnotations;
using Hangfire;
using Microsoft.AspNetCore.Mvc;

namespace Dispatch;

[Route("deliveries")]
public sealed class DeliveriesController(AppDb db, IPolicies policies, IBackgroundJobClient jobs) : Controller
{
    [HttpGet]
    public async Task<IActionResult> Index([Range(1, 1_000_000)] int page = 1, [Range(1, 100)] int pageSize = 50)
    {
        if (!ModelState.IsValid)
        {
            return ValidationProblem();
        }

        List<Delivery> rows = await db.Deliveries.OrderBy(d => d.Id).Skip((page - 1) * pageSize).Take(pageSize).ToListAsync();
        return Respond(new Listing<DeliveryView>([.. rows.Select(d => DeliveryView.Of(d, policies))], await db.Deliveries.CountAsync()));
    }

    [HttpGet("{id:int}")]
    public async Task<IActionResult> Show(int id) =>
        await db.Deliveries.FindAsync(id) is { } delivery ? Respond(DeliveryView.Of(delivery, policies)) : NotFound();

    [HttpGet("{id:int}/history")]
    public async Task<IActionResult> History(int id) => await db.Deliveries.FindAsync(id) is { } delivery
        ? Respond(new Listing<HistoryEntry>(await db.HistoryOfAsync(delivery)))
        : NotFound();

    [HttpPatch("{id:int}")]
    [SameOrigin]
    public Task<IActionResult> Patch(int id, [FromBody] DeliveryInput input) => UpdateAsync(id, input, NoContent(), _ => ValidationProblem());

    [HttpPost("{id:int}")]
    [ValidateAntiForgeryToken]
    public Task<IActionResult> Update(int id, [FromForm] DeliveryInput input) => UpdateAsync(id, input, RedirectToAction(nameof(Show), new { id }), delivery =>
    {
        Response.StatusCode = StatusCodes.Status422UnprocessableEntity;
        return View(nameof(Show), DeliveryView.Of(delivery, policies));
    });

    private async Task<IActionResult> UpdateAsync(int id, DeliveryInput input, IActionResult done, Func<Delivery, IActionResult> invalid)
    {
        if (await db.Deliveries.FindAsync(id) is not { } delivery)
        {
            return NotFound();
        }

        policies.Authorize(Access.Update, delivery);
        if (!ModelState.IsValid)
        {
            return invalid(delivery);
        }

        delivery.Destination = input.Destination;
        await db.SaveChangesAsync();
        jobs.Enqueue<DeliveryJobs>(job => job.LookUpAddress(id));
        return done;
    }

    private IActionResult Respond(object model)
    {
        Response.Headers.Vary = "Accept";
        return Request.WantsHtml() ? View(model) : Json(model);
    }
}
