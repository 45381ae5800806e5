using System.Globalization;
using System.Reflection;
using Behalf.AspNetCore.Authorization.Grants;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.AspNetCore.EntityFrameworkCore.Resources;
using Behalf.AspNetCore.EntityFrameworkCore.Versions;
using Behalf.AspNetCore.Output.Json;
using Behalf.AspNetCore.Refusals;
using Microsoft.AspNetCore.Mvc;

namespace Behalf;

// Each action here has the name of the one whose level, grants and hooks it shares.
public abstract partial class ResourceControllerBase<TRow>
{
    internal static MethodInfo VersionAction =>
        typeof(ResourceControllerBase<TRow>).GetMethod(nameof(HistoryAsync), NotPublic)!;

    internal static MethodInfo RevertAction =>
        typeof(ResourceControllerBase<TRow>).GetMethod(nameof(UpdateAsync), NotPublic)!;

    private long NamedEntry => Convert.ToInt64(RouteData.Values[ResourceOutline.Entry], CultureInfo.InvariantCulture);

    Task<PastVersion?> IResource.VersionAtAsync(object row, long entry) => VersionAtAsync((TRow)row, entry);

    /// <summary>Answers with the row as it was just after the entry that the route names.</summary>
    internal async Task<IActionResult> HistoryAsync()
    {
        if (await RowAsync() is not { } row || await VersionAtAsync(row, NamedEntry) is not { } past)
        {
            return NotFound();
        }

        HttpContext.Features.Set(past);
        PrepareForm(row, Version.ForForm(row));
        IActionResult result = Respond(past.Model);

        // What the row's own page leaves out, its versions leave out too.
        ResponseShape ofRow = Service<ResponseDefaults>().ShapeOf(Run.Plan, "Show");
        return result is DataResult data && data.Model == past.Model
            ? data.With(shape => past.AsJson(Service<AppJson>().Options, ofRow.And(shape)))
            : result;
    }

    /// <summary>Updates the row with the values that its permitted fields had in that version.</summary>
    internal async Task<IActionResult> UpdateAsync()
    {
        // Whoever may not read the history could otherwise read it off the reverted row.
        if (await ActionAccess.Of(Run.Plan, VersionAction)!.JudgeAsync(Run) is { } refusal)
        {
            return new RefusalResult(refusal);
        }

        return await RowAsync() is { } row && await VersionAtAsync(row, NamedEntry) is { } past
            ? await WriteAsync(row, Access.Update, "Edit", past)
            : NotFound();
    }

    private async Task<PastVersion?> VersionAtAsync(TRow row, long entry)
    {
        PastRow<TRow> past = await Db.AsOfAsync(row, entry, HttpContext.RequestAborted);
        string[] stamps = Policies.StampedFieldsOf(row.GetType(), onEverySave: true);
        return past.Existed
            ? new(entry, past, past.Row, Db.Model.FindRuntimeEntityType(past.Row.GetType())!, past.Unknown)
            {
                Input = Outline.Input with { Stamps = stamps },
            }
            : null;
    }

    private async Task BindPastAsync(ResourceChange<TRow> change, PastVersion past) =>
        change.Bound = await InputBinder.BindAsync(this, TargetOf(change), past.ChangesTo(change.Row));
}
