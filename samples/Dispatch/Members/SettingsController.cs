using Microsoft.AspNetCore.Mvc.Rendering;

namespace Dispatch;

// begin-snippet: sample-settings-controller
[Route("settings")]
public sealed class SettingsController(AppDb db) : SingularResourceController<Settings>(db), IDeclares<SettingsController>
{
    public static void Declare(ControllerPlan<SettingsController> plan)
    {
        plan.Resource<Settings>().Permit(s => s.DisplayName, s => s.TimeZone).Only(nameof(Show), nameof(Update));
        plan.Title(nameof(Show), "Settings");
        plan.Title(nameof(Update), "Settings");
        plan.BeforeRender(c => c.ViewData[nameof(Settings.TimeZone)] = new SelectList(TimeZoneInfo.GetSystemTimeZones().Select(zone => zone.Id).Order()));

        // The page is the form.
        plan.Responses.View(nameof(Edit)).Omit<Settings>(s => s.Id, s => s.MemberId).Flash("Settings saved.");
    }

    // The policy leaves each member one row at most.
    protected override Task<Settings?> FindAsync() => Db.Set<Settings>().SingleOrDefaultAsync();

    protected override async Task ValidateAsync(ResourceChange<Settings> change)
    {
        await base.ValidateAsync(change);
        if (ModelState.ErrorCount == 0 && change.Row.FindTimeZone() is null)
        {
            ModelState.AddModelError(nameof(Settings.TimeZone), "Choose a time zone such as Europe/London.");
        }
    }
}
// end-snippet
