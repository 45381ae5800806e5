using System.ComponentModel.DataAnnotations;
using System.Security.Cryptography;

namespace Dispatch;

/// <summary>The public face of a delivery: three of its columns, read-only.</summary>
/// <remarks>It is a type of its own because <c>AllowAnyone</c> on <see cref="Delivery"/> would put every firm's deliveries into everyone's lists.</remarks>
public sealed class Parcel
{
    [Display(Name = "Code")]
    public string TrackingCode { get; init; } = "";

    public Status Status { get; init; }

    [Display(Name = "Last update")]
    public DateTime UpdatedAt { get; init; }

    /// <summary>128 random bits. Knowing the code is the only permission that a visitor needs.</summary>
    public static string NewCode() => RandomNumberGenerator.GetHexString(32, lowercase: true);
}

public sealed class ParcelPolicy : Policy<Member, Parcel>
{
    public ParcelPolicy() => AllowAnyone(Access.Read, parcel => true);
}
