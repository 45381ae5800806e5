using System.ComponentModel.DataAnnotations;

namespace Dispatch;

public sealed class Settings
{
    public int Id { get; set; }

    public int MemberId { get; set; }

    [Display(Name = "Display name")]
    [StringLength(40, ErrorMessage = "Keep the name within {1} characters.")]
    public string? DisplayName { get; set; }

    [Display(Name = "Time zone")]
    [Required]
    public string TimeZone { get; set; } = "UTC";

    public TimeZoneInfo? FindTimeZone() => TimeZoneInfo.TryFindSystemTimeZoneById(TimeZone, out TimeZoneInfo? zone) ? zone : null;
}

public sealed class SettingsPolicy : Policy<Member, Settings>
{
    public SettingsPolicy()
    {
        Allow(Access.All, (me, settings) => settings.MemberId == me.Id);
        StampOnCreate(settings => settings.MemberId, me => me.Id);
    }
}
