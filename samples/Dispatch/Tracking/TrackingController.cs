namespace Dispatch;

// begin-snippet: sample-tracking-controller
[Route("track")]
public sealed class TrackingController(AppDb db) : ResourceController<Parcel, string>(db), IDeclares<TrackingController>
{
    public static void Declare(ControllerPlan<TrackingController> plan)
    {
        // No index: it would give the codes away.
        plan.Resource<Parcel>().Only(nameof(Show));
        plan.Grant(Access.Read).ToAnyone();
        plan.Title(nameof(Show), "Your parcel");
        plan.BeforeAction((c, _) => c.Response.Headers["X-Robots-Tag"] = "noindex");
    }
}
// end-snippet
