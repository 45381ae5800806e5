namespace Dispatch;

/// <summary>How the pages put stored values into words.</summary>
public static class Wording
{
    public static string Of(PlanningStep step) => step switch
    {
        PlanningStep.Address => "Looking up the address",
        PlanningStep.Route => "Planning the route",
        _ => "Working out the cost",
    };

    public static string Of(HistoryEntry entry) => JobOf(entry) switch
    {
        nameof(DeliveryJobs.LookUpAddress) => "Address looked up",
        nameof(DeliveryJobs.PlanRoute) => "Route planned",
        nameof(DeliveryJobs.WorkOutCost) => "Cost worked out",
        _ => entry.Access == Access.Create ? "Created" : "Changed",
    };

    // The trail names each job as "job Class.Method".
    private static string? JobOf(HistoryEntry entry) =>
        entry.Trail.LastOrDefault(step => step.StartsWith("job ", StringComparison.Ordinal))?.Split('.')[^1];
}
