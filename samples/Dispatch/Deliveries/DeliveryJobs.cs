using Hangfire;

namespace Dispatch;

/// <summary>Three nested jobs. None takes a user: each runs as whoever changed the destination. Their arithmetic stands in for real services.</summary>
public sealed class DeliveryJobs(AppDb db, IBackgroundJobClient jobs)
{
    public async Task LookUpAddress(int id)
    {
        Delivery delivery = await db.Deliveries.SingleAsync(d => d.Id == id);
        string[] parts = delivery.Destination.Split(',', 2, StringSplitOptions.TrimEntries);
        delivery.Address = new(parts[0], parts.ElementAtOrDefault(1) ?? "");
        await db.SaveChangesAsync();
        jobs.Enqueue<DeliveryJobs>(job => job.PlanRoute(id));
    }

    public async Task PlanRoute(int id)
    {
        Delivery delivery = await db.Deliveries.SingleAsync(d => d.Id == id);
        delivery.Route = string.Join(" → ", new[] { "Depot", delivery.Address.City, delivery.Address.Street }.Where(stop => stop.Length > 0));
        await db.SaveChangesAsync();
        jobs.Enqueue<DeliveryJobs>(job => job.WorkOutCost(id));
    }

    public async Task WorkOutCost(int id)
    {
        Delivery delivery = await db.Deliveries.SingleAsync(d => d.Id == id);
        delivery.Cost = 10 + (delivery.Route.Sum(letter => letter) % 9000 / 100.0);
        await db.SaveChangesAsync();
    }
}
