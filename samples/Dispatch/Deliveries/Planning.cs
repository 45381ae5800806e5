namespace Dispatch;

public enum PlanningStep
{
    Address,
    Route,
    Cost,
}

/// <summary>Simple arithmetic in the place of a geocoder, a route planner and a tariff.</summary>
public static class Planning
{
    public static Address AddressOf(string destination)
    {
        string[] parts = destination.Split(',', 2, StringSplitOptions.TrimEntries);
        return new(Street: parts[0], City: parts.ElementAtOrDefault(1) ?? "");
    }

    public static string RouteTo(Address address) => string.Join(" → ", new[] { "Depot", address.City, address.Street }.Where(stop => stop.Length > 0));

    public static decimal CostOf(string route) => 10 + (route.Aggregate(0, (pence, letter) => ((pence * 31) + letter) % 8999) / 100m);
}
