using System.Reflection;
using Behalf.AspNetCore.Authorization.Grants;
using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Authorization.Rows;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.AspNetCore.EntityFrameworkCore.Checks;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.EntityFrameworkCore.Lists;
using Behalf.AspNetCore.EntityFrameworkCore.Relations;
using Behalf.AspNetCore.EntityFrameworkCore.Resources;
using Behalf.AspNetCore.EntityFrameworkCore.Versions;
using Behalf.AspNetCore.Output.Fields;
using Behalf.AspNetCore.Output.Views;
using Behalf.Decisions;
using Behalf.Diagnostics;
using Behalf.EntityFrameworkCore.Checks;
using Behalf.Policies;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

public abstract partial class ResourceControllerBase<TRow>
{
    private const int HistoryPageSize = 100;
    private const BindingFlags NotPublic = BindingFlags.Instance | BindingFlags.NonPublic;

    private Parent? _parent;
    private RowRights? _rights;

    private protected ActionRun Run => ActionRun.Require(this);

    private protected Nesting? Nesting => Run.Plan.Find<NestingSection>()?.Nesting;

    private ResourceOutline Outline => Run.Plan.Find<ResourceOutline>()!;

    private RowVersion Version => new(Db, HttpContext, Outline.Input, Relations);

    private PolicySet Policies => Service<PolicySet>();

    private IEntityType Entity => Db.Set<TRow>().EntityType;

    private Relation[] Relations => RelationFinder.Of(Outline.Input, Db, Policies);

    DbContext IResource.Db => Db;

    Relation[] IResource.Relations => Relations;

    RowVersion IResource.Version => Version;

    object? IResource.IdOf(object row) => RouteIdOf((TRow)row);

    Task<object?> IResource.LoadAsync() => LoadAsync();

    async Task<object?> IResource.ParentAsync() => (await ParentAsync())?.Row;

    /// <summary>
    /// Shows the row and asks whether to delete it. It has the name of the action that it leads to, so that the same
    /// level and grants apply.
    /// </summary>
    internal async Task<IActionResult> DestroyAsync() => await ShowAsync(await RowAsync(), Access.Delete);

    /// <summary>
    /// Declares what every resource is: a controller whose policy decides, and whose record is the row that the route
    /// names.
    /// </summary>
    private protected static ResourceOutline DeclareResource(
        Plan plan, Func<ActionRun, bool> namesRow, Dictionary<string, Type?> actions)
    {
        ResourceOutline outline = plan.Section<ResourceOutline>();
        (outline.RowType, outline.Input, outline.Actions) = (typeof(TRow), new(typeof(TRow), []), actions);
        outline.QueryParameters.AddRange(
            [("History", new("before", typeof(long))), ("History", new(ListParameters.Size, typeof(int)))]);
        outline.IdOf = (controller, row) => ((IResource)controller).IdOf(row);
        outline.IsBoundByApp = Overrides(plan.Controller, nameof(BindAsync), typeof(ResourceChange<TRow>));
        outline.DeleteConfirmation = typeof(ResourceControllerBase<TRow>).GetMethod(nameof(DestroyAsync), NotPublic);
        plan.Section<RecordSources>()
            .Add(new(typeof(TRow), namesRow, run => ((ResourceControllerBase<TRow>)run.Controller).LoadAsync()));

        plan.Section<AccessPlan>().Policy = new(
            typeof(TRow),
            [.. actions.Keys],
            (run, access, row) => ((ResourceControllerBase<TRow>)run.Controller).AuthorizeAsync(access, row));
        return outline;
    }

    private protected static bool Overrides(Type controller, string step, Type parameter) =>
        controller.GetMethod(step, NotPublic, [parameter])?.DeclaringType?.Assembly != typeof(IResource).Assembly;

    private protected abstract Task<TRow?> FindNamedAsync();

    private protected abstract object? RouteIdOf(TRow row);

    /// <summary>
    /// Whether the resource is not nested, or its parent can be read. It loads the parent for views and hooks.
    /// </summary>
    private protected async Task<bool> IsReachableAsync()
    {
        if (Nesting is not { } nesting)
        {
            return true;
        }

        // A parent of the row's own type cannot be a record of the run, where the row is.
        object? parent = nesting.ParentType == typeof(TRow)
            ? (await ParentAsync())?.Row
            : await Run.RecordAsync(nesting.ParentType);
        return parent is not null;
    }

    /// <summary>
    /// The rows under the route's parent. A list holds the permitted collections, as each row's page does.
    /// </summary>
    private protected IQueryable<TRow> ForList(IQueryable<TRow> rows)
    {
        Relation[] separate = Array.FindAll(Relations, relation => relation.IsSeparate);
        rows = separate.Aggregate(rows, (included, relation) => included.Include(relation.Path));
        rows = separate.Length > 1 ? rows.AsSplitQuery() : rows;
        return Nesting is { } nesting ? rows.WhereEqual(nesting.ForeignKeyIn(Entity), _parent!.Key) : rows;
    }

    private protected async Task<TRow?> RowAsync() => (TRow?)await Run.RecordAsync(typeof(TRow));

    /// <summary>A new row, unless the actor could create none, whatever its values.</summary>
    private protected async Task<TRow> NewRowAsync()
    {
        TRow row = await BlankRowAsync();
        return MayCreate(row) ? row : throw RefusalOf(Access.Create, row);
    }

    private protected bool MayCreate(TRow row) =>
        Rules(row.GetType()) is not { } rules || !CreateGate.IsShut(rules, Current.Capture().Actor);

    private protected async Task<TRow> BlankRowAsync()
    {
        TRow row = await BuildAsync();
        if (Nesting is { } nesting)
        {
            Db.Entry(row).Property(nesting.ForeignKeyIn(Entity)).CurrentValue = _parent!.Key;
        }

        return row;
    }

    /// <summary>
    /// Answers with a row that is not saved. It gets its stamps first, so that its field rules say what they will say
    /// on saving.
    /// </summary>
    private protected IActionResult ShowNew(TRow row) =>
        Respond(HttpContext.RequestServices.GetRequiredService<RowDecisions>().Stamped(row));

    private protected async Task<IActionResult> ShowAsync(TRow? row, Access access)
    {
        if (row is null)
        {
            return NotFound();
        }

        if (access != Access.Read)
        {
            await AuthorizeOwnActionAsync(access, row);
        }

        IActionResult result = Respond(row);
        if (result is DataResult { StatusCode: < 300 } data)
        {
            data.Version = Version.ForTag(row);
        }
        else
        {
            PrepareForm(row, Version.ForForm(row));
        }

        return result;
    }

    private protected async Task<IActionResult> ShowHistoryAsync()
    {
        if (await RowAsync() is not { } row)
        {
            return NotFound();
        }

        var query = new QueryValues(HttpContext, ModelState, typeof(TRow));
        long before = query.Number("before", long.MaxValue) ?? long.MaxValue;
        int size = (int?)query.Number(ListParameters.Size, HistoryPageSize) ?? HistoryPageSize;
        IReadOnlyList<HistoryEntry> entries =
            ModelState.ErrorCount > 0 ? [] : await Db.HistoryOfAsync(row, before, size + 1, HttpContext.RequestAborted);
        return Respond(new HistoryPage([.. entries.Take(size)], entries.Count > size ? entries[size - 1].Id : null));
    }

    // The parent is checked here, so that no override of a step can lose it.
    private async Task<object?> LoadAsync()
    {
        if (!await IsReachableAsync() || await FindNamedAsync() is not { } row)
        {
            return null;
        }

        if (Nesting is { } nesting
            && !Equals(Db.Entry(row).Property(nesting.ForeignKeyIn(Entity)).CurrentValue, _parent!.Key))
        {
            return null;
        }

        // A client that sends back what it has read must have been given the collections as they are.
        foreach (Relation relation in Relations)
        {
            Track(row);
            await relation.LoadAsync(Db, row, HttpContext.RequestAborted);
        }

        return row;
    }

    private async Task<Parent?> ParentAsync() => _parent ??= await Run.Plan.Find<NestingSection>()!.Load!(Run, Db);

    private TService Service<TService>()
        where TService : notnull => HttpContext.RequestServices.GetRequiredService<TService>();

    /// <summary>Gives a view the row's version, and the keys that a select of its links is to show as chosen.</summary>
    private void PrepareForm(TRow row, string? version)
    {
        HttpContext.Items[typeof(RowVersion)] = version;
        HttpContext.Features.Set(_rights is null ? null : new EditedRow(row, _rights.AllowWriteOf));
        foreach (Relation links in Relations.Where(relation => relation.Item is null))
        {
            if (!ModelState.ContainsKey(links.Path) && Service<FieldVisibility>().CanRead(row, links.Path))
            {
                string[] keys = [.. links.ItemsIn(row).Select(links.KeyOf)];
                ModelState.SetModelValue(links.Path, keys, string.Join(',', keys));
                ModelState.MarkFieldValid(links.Path);
            }
        }
    }

    // Only edit and update can keep to the fields that AllowUpdateOf grants. Any other action needs the whole access.
    private async Task AuthorizeOwnActionAsync(Access access, TRow row)
    {
        if (access != Access.Update || Rules(row.GetType()) is not { Rules.FieldGrants: [_, ..] })
        {
            await AuthorizeAsync(access, row);
            return;
        }

        _rights = (await RowRights.OfEachAsync(Db, [row], asLoaded: false, HttpContext.RequestAborted))[row];
        if (!_rights.AllowEditOf(Outline.Input))
        {
            throw RefusalOf(access, row);
        }
    }

    private async Task AuthorizeAsync(Access access, object row)
    {
        // A field or a foreign key that the save refuses gets an answer there that names it.
        if (!await new AccessCheck(new(Db, Async: true, HttpContext.RequestAborted)).RulesAllowAsync(access, row))
        {
            throw RefusalOf(access, row);
        }
    }

    private TypeRules? Rules(Type type) =>
        Current.Require(type).IsSystem ? null : HttpContext.RequestServices.GetRequiredService<PolicySet>().Find(type);

    private AccessDeniedException RefusalOf(Access access, object row)
    {
        TypeRules type = Rules(row.GetType())!;
        bool? Holds(ObjectRule rule) => rule.HoldsOn(row, Current.Capture().Actor, creating: access == Access.Create);
        var refusal = new AccessDeniedException(
            type.Type, access, null, type.Rules.Judge(access, Holds).Rule, isHidden: false)
        {
            Decision = access == Access.Update
                ? type.Rules.ExplainUpdateOf([], Holds)
                : type.Rules.Explain(access, Holds),
        };
        return HttpContext.RequestServices.GetRequiredService<ActorTelemetry>().Refused(refusal);
    }
}
