namespace Dispatch;

public enum Status
{
    Open,
    Delivered,
}

public sealed class Delivery
{
    public int Id { get; set; }

    public int FirmId { get; set; }

    public int? DriverId { get; set; }

    public string Destination { get; set; } = "";

    public Address Address { get; set; } = new("", "");

    public string Route { get; set; } = "";

    public Status Status { get; set; }

    public double Cost { get; set; }

    public int? UpdatedById { get; set; }

    public DateTime UpdatedAt { get; set; }
}

public sealed record Address(string Street, string City);
