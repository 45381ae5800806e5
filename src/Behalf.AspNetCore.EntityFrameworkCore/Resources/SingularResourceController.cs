using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace Behalf;

/// <summary>
/// A resource of which each actor has one, such as "my settings". Its routes have no id, and the first update creates
/// the row.
/// </summary>
/// <typeparam name="TRow">The entity type.</typeparam>
/// <param name="db">The context that maps the entity.</param>
public abstract class SingularResourceController<TRow>(DbContext db)
    : ResourceControllerBase<TRow>(db), IDeclares<SingularResourceController<TRow>>
    where TRow : class
{
    static void IDeclares<SingularResourceController<TRow>>.Declare(
        ControllerPlan<SingularResourceController<TRow>> plan) =>
        DeclareResource(plan.Declared, _ => true, new()
        {
            [nameof(Show)] = typeof(TRow),
            [nameof(Edit)] = typeof(TRow),
            [nameof(Update)] = null,
            [nameof(Destroy)] = null,
            [nameof(History)] = typeof(HistoryPage),
        });

    /// <summary>Answers with the row or, while there is none, with the one that an update would start from.</summary>
    [HttpGet]
    public virtual Task<IActionResult> Show() => ShowOrBuildAsync(Access.Read);

    /// <summary>Answers with the form.</summary>
    [HttpGet("edit")]
    public virtual Task<IActionResult> Edit() => ShowOrBuildAsync(Access.Update);

    /// <summary>Sets the permitted values that the request sends, on a new row if there is none.</summary>
    [HttpPatch]
    [HttpPut]
    [HttpPost]
    public virtual async Task<IActionResult> Update()
    {
        if (await RowAsync() is { } row)
        {
            return await WriteAsync(row, Access.Update, nameof(Edit));
        }

        return await WriteAsync(await IsReachableAsync() ? await NewRowAsync() : null, Access.Create, nameof(Edit));
    }

    /// <summary>Deletes the row.</summary>
    [HttpDelete]
    [HttpPost("delete")]
    public virtual async Task<IActionResult> Destroy() =>
        await WriteAsync(await RowAsync(), Access.Delete, nameof(Show));

    /// <summary>Answers with the row's history. It has a route only where the policy keeps history.</summary>
    [HttpGet("history")]
    public virtual Task<IActionResult> History() => ShowHistoryAsync();

    /// <summary>The current actor's row, or null if there is none yet.</summary>
    protected abstract Task<TRow?> FindAsync();

    private protected sealed override Task<TRow?> FindNamedAsync() => FindAsync();

    private protected sealed override object? RouteIdOf(TRow row) => null;

    private async Task<IActionResult> ShowOrBuildAsync(Access access)
    {
        if (await RowAsync() is { } row)
        {
            return await ShowAsync(row, access);
        }

        if (!await IsReachableAsync())
        {
            return NotFound();
        }

        if (access == Access.Update)
        {
            return ShowNew(await NewRowAsync());
        }

        TRow blank = await BlankRowAsync();
        return MayCreate(blank) ? ShowNew(blank) : NotFound();
    }
}
