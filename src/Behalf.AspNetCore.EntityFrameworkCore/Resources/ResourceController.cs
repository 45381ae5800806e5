using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.EntityFrameworkCore.Lists;
using Behalf.AspNetCore.EntityFrameworkCore.Resources;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>
/// Index, show, new, create, edit, update, destroy and history for an entity. The entity's policy decides who may do
/// each.
/// </summary>
/// <typeparam name="TRow">The entity type.</typeparam>
/// <typeparam name="TKey">The type of <c>{id}</c> in the routes.</typeparam>
/// <param name="db">The context that maps the entity.</param>
public abstract class ResourceController<TRow, TKey>(DbContext db)
    : ResourceControllerBase<TRow>(db), IDeclares<ResourceController<TRow, TKey>>
    where TRow : class
    where TKey : notnull
{
    private const string Id = "id";

    static void IDeclares<ResourceController<TRow, TKey>>.Declare(ControllerPlan<ResourceController<TRow, TKey>> plan)
    {
        ResourceOutline outline = DeclareResource(plan.Declared, run => run.HasRouteValue(Id), new()
        {
            [nameof(Index)] = typeof(Listing<TRow>),
            [nameof(Show)] = typeof(TRow),
            [nameof(New)] = typeof(TRow),
            [nameof(Create)] = typeof(TRow),
            [nameof(Edit)] = typeof(TRow),
            [nameof(Update)] = null,
            [nameof(Destroy)] = null,
            [nameof(History)] = typeof(HistoryPage),
        });
        outline.RouteValues[Id] = typeof(TKey);
        outline.HasOwnIds = Overrides(plan.Declared.Controller, nameof(IdOf), typeof(TRow));
        plan.Declared.Section<ListPlan<TRow>>();
        if (!TextValues.CanParse(typeof(TKey)))
        {
            plan.Declared.Report(
                $"a route cannot hold a {typeof(TKey).Name}. Make it implement IParsable<{typeof(TKey).Name}>.");
        }
    }

    /// <summary>Answers with one page of the rows.</summary>
    [HttpGet]
    public virtual async Task<IActionResult> Index() =>
        await IsReachableAsync() ? Respond(await this.ListAsync(ForList(Query()))) : NotFound();

    /// <summary>Answers with one row.</summary>
    [HttpGet("{id}")]
    public virtual async Task<IActionResult> Show() => await ShowAsync(await RowAsync(), Access.Read);

    /// <summary>Answers with the form for a new row.</summary>
    [HttpGet("new")]
    public virtual async Task<IActionResult> New() =>
        await IsReachableAsync() ? ShowNew(await NewRowAsync()) : NotFound();

    /// <summary>Creates a row from the permitted values.</summary>
    [HttpPost]
    public virtual async Task<IActionResult> Create() =>
        await WriteAsync(await IsReachableAsync() ? await NewRowAsync() : null, Access.Create, nameof(New));

    /// <summary>Answers with the form for a row that the actor may update.</summary>
    [HttpGet("{id}/edit")]
    public virtual async Task<IActionResult> Edit() => await ShowAsync(await RowAsync(), Access.Update);

    /// <summary>Sets the permitted values that the request sends, and leaves the others.</summary>
    [HttpPatch("{id}")]
    [HttpPut("{id}")]
    [HttpPost("{id}")]
    public virtual async Task<IActionResult> Update() =>
        await WriteAsync(await RowAsync(), Access.Update, nameof(Edit));

    /// <summary>Deletes a row.</summary>
    [HttpDelete("{id}")]
    [HttpPost("{id}/delete")]
    public virtual async Task<IActionResult> Destroy() =>
        await WriteAsync(await RowAsync(), Access.Delete, nameof(Show));

    /// <summary>Answers with a row's history. It has a route only where the policy keeps history.</summary>
    [HttpGet("{id}/history")]
    public virtual Task<IActionResult> History() => ShowHistoryAsync();

    /// <summary>The rows that every action starts from. Override it to include relations, or to narrow them.</summary>
    protected virtual IQueryable<TRow> Query() => Db.Set<TRow>();

    /// <summary>
    /// The row that <c>{id}</c> names, or null. Override it to find rows by something other than their primary key.
    /// </summary>
    protected virtual Task<TRow?> FindAsync(TKey id)
    {
        IProperty key = Db.Set<TRow>().EntityType.FindPrimaryKey()?.Properties is [var only]
            && only.ClrType == typeof(TKey)
            ? only
            : throw new InvalidOperationException(
                $"The primary key of {typeof(TRow).Name} is not one {typeof(TKey).Name}. "
                + $"Correct the key type of {GetType().Name}, or override FindAsync.");
        return Query().AsTracking().WhereEqual(key, id).SingleOrDefaultAsync(HttpContext.RequestAborted);
    }

    /// <summary>What stands for the row in <c>{id}</c>. Override it together with <see cref="FindAsync"/>.</summary>
    protected virtual TKey IdOf(TRow row) =>
        Db.Entry(row) is var entry
            && entry.Metadata.FindPrimaryKey()?.Properties is [var key]
            && entry.Property(key).CurrentValue is TKey id
            ? id
            : throw new InvalidOperationException(
                $"The primary key of {typeof(TRow).Name} is not one {typeof(TKey).Name}. "
                + $"Override IdOf in {GetType().Name}.");

    private protected sealed override object? RouteIdOf(TRow row) => IdOf(row);

    private protected sealed override async Task<TRow?> FindNamedAsync() =>
        Run.RouteKey(Id, typeof(TKey)) is TKey id ? await FindAsync(id) : null;
}
