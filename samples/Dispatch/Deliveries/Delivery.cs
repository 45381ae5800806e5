using System.ComponentModel.DataAnnotations;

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

    [Display(Name = "Driver")]
    public int? DriverId { get; set; }

    public Membership? Driver { get; set; }

    [Required(ErrorMessage = "Say where the delivery goes.")]
    public string Destination { get; set; } = "";

    public Address Address { get; set; } = new("", "");

    public string Route { get; set; } = "";

    public decimal Cost { get; set; }

    public Status Status { get; set; }

    public string TrackingCode { get; set; } = "";

    /// <summary>The job that is due, or null once the destination is fully planned.</summary>
    public PlanningStep? NextStep { get; set; }

    /// <summary>The member whose jobs are to do the planning.</summary>
    public int? PlannedById { get; set; }

    public int? UpdatedById { get; set; }

    public DateTime UpdatedAt { get; set; }
}

public sealed record Address(string Street, string City);
