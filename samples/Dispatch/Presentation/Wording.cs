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

    /// <summary>The job that made the change, or null if a request did. The trail names each as "job Class.Method".</summary>
    public static string? JobOf(HistoryEntry entry) =>
        entry.Trail is [.., var last] && last.StartsWith("job ", StringComparison.Ordinal) ? last.Split('.')[^1] : null;

    public static string Of(FieldChange change) => change.Field == nameof(Delivery.DriverId) ? "Driver no." : change.Field.Split('.')[^1];
}
