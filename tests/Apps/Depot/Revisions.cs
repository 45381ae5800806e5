using Microsoft.AspNetCore.Authorization;

namespace Behalf.TestApps.Depot;

[Route("revised")]
public class RevisedController(DepotDb db, RoutePlanner planner) : ShipmentsController(db, planner), IDeclares<RevisedController>
{
    public static void Declare(ControllerPlan<RevisedController> plan)
    {
        // begin-snippet: resource-revert
        plan.Resource<Delivery>().Permit(d => d.Fragile, d => d.Cost).WithRevert();
        // end-snippet
    }
}

[Route("granted-history")]
public sealed class GrantedHistoryController(DepotDb db, RoutePlanner planner) : RevisedController(db, planner), IDeclares<GrantedHistoryController>
{
    public static void Declare(ControllerPlan<GrantedHistoryController> plan) => plan.Grant(nameof(History)).To<Member>(me => me.Role == Role.Dispatcher);
}

[Route("closed-history")]
public sealed class ClosedHistoryController(DepotDb db, RoutePlanner planner) : RevisedController(db, planner)
{
    [Authorize(Roles = "nobody")]
    public override Task<IActionResult> History() => base.History();
}

[Route("versioned")]
public sealed class VersionedController(DepotDb db, RoutePlanner planner) : ShipmentsController(db, planner), IDeclares<VersionedController>
{
    public static void Declare(ControllerPlan<VersionedController> plan) => plan.Resource<Delivery>().WithVersions();
}
