using System.ComponentModel.DataAnnotations;

namespace Dispatch;

public enum Status
{
    Open,
    Delivered,
}

public sealed class Delivery
{
    [Display(Name = "No.")]
    public int Id { get; set; }

    [ScaffoldColumn(false)]
    public int FirmId { get; set; }

    [Display(Description = "The street, a comma and the town. Jobs then work out the rest.")]
    [Required(ErrorMessage = "Say where the delivery goes.")]
    public string Destination { get; set; } = "";

    [Display(Name = "Driver")]
    [DisplayFormat(NullDisplayText = "Unassigned")]
    public int? DriverId { get; set; }

    public Membership? Driver { get; set; }

    public Address Address { get; set; } = new("", "");

    public string Route { get; set; } = "";

    [DisplayFormat(DataFormatString = "£{0:N2}")]
    public decimal Cost { get; set; }

    public Status Status { get; set; }

    [Display(Name = "Tracking")]
    [UIHint("TrackingLink")]
    public string TrackingCode { get; set; } = "";

    /// <summary>The job that is due, or null once the destination is fully planned.</summary>
    [ScaffoldColumn(false)]
    public PlanningStep? NextStep { get; set; }

    /// <summary>The member whose jobs are to do the planning.</summary>
    public int? PlannedById { get; set; }

    [ScaffoldColumn(false)]
    public int? UpdatedById { get; set; }

    [Display(Name = "Updated")]
    public DateTime UpdatedAt { get; set; }
}

public sealed record Address([Display(Name = "Street")] string Street, [Display(Name = "Town")] string City);
