namespace Dispatch.Soak;

/// <summary>One signed-in client.</summary>
public sealed record Employee(int Id, int Firm, string User, bool IsDriver, DispatchClient Http)
{
    private int _written;

    public string Profile => ProfileOf(Firm);

    public static string ProfileOf(int firm) => $"firm-{firm}";

    public bool MaySee(Order order) => order.Firm == Firm && (!IsDriver || order.DriverId == Id);

    /// <summary>A destination or note that nobody else will ever write, and that names the firm wherever it turns up.</summary>
    public string NewText() => $"{Id}-{Interlocked.Increment(ref _written)} Soak Street, Firmtown{Firm}";

    public override string ToString() => $"{User}/{Profile}";
}

/// <summary>A delivery that stays with its firm and its driver for the whole run.</summary>
public sealed record Order(int Id, int Firm, int? DriverId, string TrackingPath);
