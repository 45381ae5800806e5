namespace Dispatch;

// begin-snippet: sample-notes-controller
[Route("deliveries/{deliveryId}/notes")]
public sealed class NotesController(AppDb db) : ResourceController<Note, int>(db), IDeclares<NotesController>
{
    public static void Declare(ControllerPlan<NotesController> plan)
    {
        plan.Resource<Note>().Under<Delivery>(note => note.DeliveryId)
            .Permit(note => note.Text)
            .Except(nameof(History))
            .DefaultSort(notes => notes.OrderByDescending(note => note.Id))
            .PageSize(20, max: 100);

        plan.Title(nameof(Index), "Notes").Under<DeliveriesController>(nameof(Show), idFrom: "deliveryId");
        plan.Title(nameof(New), "New note").Under(nameof(Index));
        plan.Title(nameof(Show), "Note").Under(nameof(Index));
        plan.Title(nameof(Edit), "Edit note").Under(nameof(Index));

        // A form leads back to the delivery. A program keeps the default, which is the note's own address.
        plan.Responses.Omit<Note>(note => note.Delivery).Flash("Note saved.")
            .Location<Note>((url, note) => url.ActionContext.HttpContext.Request.WantsHtml() ? $"~/deliveries/{note.DeliveryId}" : null);
        plan.ResponsesOf(nameof(Destroy)).Flash("Note deleted.");
    }
}
// end-snippet
