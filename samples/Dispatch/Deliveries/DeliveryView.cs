using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace Dispatch;

/// <summary>A delivery as the current actor may see it.</summary>
public sealed record DeliveryView(
    int Id,
    string Destination,
    Address Address,
    string Route,
    Status Status,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? Cost,
    bool CanEdit)
{
    public static DeliveryView Of(Delivery d, IPolicies policies) =>
        new(d.Id, d.Destination, d.Address, d.Route, d.Status, policies.CanReadField(d, nameof(d.Cost)) ? d.Cost : null, policies.Can(Access.Update, d));
}

public sealed record DeliveryInput([Required, StringLength(2000)] string Destination);

public sealed record Listing<T>(IReadOnlyList<T> Items, [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] int? Total = null);
