using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.EntityFrameworkCore.Resources;

/// <summary>Ties a nested resource's rows to the parent that the route names.</summary>
/// <param name="ParentType">The type of the parent.</param>
/// <param name="Named">What the route holds: the row's foreign key, or a member of its parent.</param>
/// <param name="RouteValue">The name of that value in the route.</param>
internal sealed record Nesting(Type ParentType, MemberPath Named, string RouteValue)
{
    /// <summary>The navigation to the parent, where the route holds a member of that.</summary>
    private string? Navigation => Named.Path.Split('.') is [var navigation, _] ? navigation : null;

    public IProperty ForeignKeyIn(IEntityType entity) => Navigation is null
        ? entity.GetProperty(Named.Path)
        : entity.FindNavigation(Navigation) is { IsOnDependent: true, ForeignKey.Properties: [var key] }
            ? key
            : throw new InvalidOperationException(
                $"{entity.ClrType.Name}.{Navigation} is not a relation with one foreign key, "
                + "so Under cannot follow it.");

    // The parent is not tracked, so that EF Core does not link it to the row and put it into the row's JSON.
    public async Task<Parent?> LoadAsync<TRow, TParent>(ActionRun run, DbContext db)
        where TRow : class
        where TParent : class
    {
        if (!run.HasRouteValue(RouteValue))
        {
            throw new InvalidOperationException(
                $"The route of {run.Plan.Controller.Name}.{run.Action} has no {{{RouteValue}}}. "
                + "Add it to the [Route], or give Under its name.");
        }

        IEntityType parents = db.Set<TParent>().EntityType;
        IProperty key = (ForeignKeyIn(db.Set<TRow>().EntityType).GetContainingForeignKeys()
            .FirstOrDefault(link =>
                link.Properties.Count == 1 && ParentType.IsAssignableTo(link.PrincipalEntityType.ClrType))
            ?.PrincipalKey ?? parents.FindPrimaryKey()!).Properties.Single();
        IProperty named = Navigation is null ? key : parents.GetProperty(Named.Last.Name);

        // A parent that its own controller names by a slug is still found by its key, as links made earlier have it.
        object? bySlug = Navigation is null ? await KeyByOwnIdAsync(run, key) : null;
        if ((bySlug ?? run.RouteKey(RouteValue, Named.Type)) is not { } value)
        {
            return null;
        }

        TParent? parent = await db.Set<TParent>()
            .AsNoTracking()
            .WhereEqual(named, value)
            .SingleOrDefaultAsync(run.Http.RequestAborted);
        return parent is null
            ? null
            : new(parent, key.IsShadowProperty() ? value : key.GetGetter().GetClrValue(parent)!);
    }

    private static async Task<object?> KeyByOwnIdAsync(ActionRun run, IProperty key)
    {
        ControllerContext context = ((ControllerBase)run.Controller).ControllerContext;
        ParentRoute? above =
            run.Http.RequestServices.GetRequiredService<ResourceRoutes>().ParentOf(context.ActionDescriptor);
        bool hasOwnIds = above is not null
            && (above.Outline.HasOwnIds || above.Outline.RouteValues[ResourceOutline.Id] != key.ClrType);
        return hasOwnIds ? await ParentController.KeyOfRowAsync(run, above!, key) : null;
    }
}

/// <summary>The parent of a nested resource, and the key that its rows hold.</summary>
internal sealed record Parent(object Row, object Key);

/// <summary>The plan section of a nested resource.</summary>
internal sealed class NestingSection
{
    public Nesting? Nesting { get; set; }

    public Func<ActionRun, DbContext, Task<Parent?>>? Load { get; set; }
}
