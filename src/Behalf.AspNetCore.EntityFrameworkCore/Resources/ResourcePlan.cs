using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.AspNetCore.EntityFrameworkCore.Resources;
using Behalf.AspNetCore.Framework;
using Behalf.Rules;

namespace Behalf;

/// <summary>
/// What a controller declares about its rows: its actions, its input, its parent, and the filters and sorts of its
/// list.
/// </summary>
/// <typeparam name="TRow">The entity type.</typeparam>
public sealed partial class ResourcePlan<TRow>
    where TRow : class
{
    private readonly Plan _plan;

    internal ResourcePlan(Plan plan)
    {
        _plan = plan;
    }

    /// <summary>Keeps only these of the inherited actions. The others have no route.</summary>
    public ResourcePlan<TRow> Only(params string[] actions) => Declare(resource =>
    {
        resource.LeftOut.Clear();
        resource.LeftOut.UnionWith(resource.Actions.Keys.Except(actions.Select(_plan.Action)));
    });

    /// <summary>Leaves out these of the inherited actions. They have no route.</summary>
    public ResourcePlan<TRow> Except(params string[] actions) => Declare(resource =>
    {
        foreach (string action in actions.Select(_plan.Action).Where(_plan.Actions.Contains))
        {
            resource.LeftOut.Add(action);
            if (!resource.Actions.ContainsKey(action))
            {
                _plan.Report(
                    $"{action} is not one of a resource's own actions, so Except cannot leave it out. "
                    + "Mark it [NonAction].");
            }
        }
    });

    /// <summary>Lets create and update set these fields. The policy's field rules still apply.</summary>
    /// <remarks>
    /// A many-to-many collection is sent as the keys of its rows, and a list of parts or owned items as their fields.
    /// To permit only some of those, name them: <c>o => o.Lines.Select(l => new { l.Product, l.Count })</c>.
    /// </remarks>
    public ResourcePlan<TRow> Permit(params Expression<Func<TRow, object?>>[] fields) => Declare(resource =>
    {
        if (resource.Input.Type != typeof(TRow))
        {
            _plan.Report($"Permit cannot add to Accept<{resource.Input.Type.Name}>. Add the member to that type.");
            return;
        }

        InputRelation[] before = resource.Input.Relations;
        InputList input = resource.Input = PermittedFields.Add(resource.Input, fields, _plan.Report);
        foreach (InputRelation relation in input.Relations.Except(before))
        {
            OmitWayBack(relation);
            resource.ModelChecks.Add(services =>
                ModelProblems.Of(_plan, input with { Relations = [relation] }, services));
        }
    });

    /// <summary>
    /// Lets create and update send the members of an input type, in place of any listed before. Each sets the row's
    /// member of the same name.
    /// </summary>
    /// <param name="apply">Uses the members that the row does not have. It runs if the input is valid.</param>
#pragma warning disable RS0027 // The overloads for functions that are awaited came later.
    public ResourcePlan<TRow> Accept<TInput>(Action<TInput, TRow>? apply = null)
#pragma warning restore RS0027
        where TInput : class => Accept<TInput>(apply is null ? null : (input, row) =>
        {
            // A program that was compiled before those overloads has passed its async lambda here.
            if (AsyncVoid.Is(apply))
            {
                return AsyncVoid.RunAsync(() => apply(input, row));
            }

            apply(input, row);
            return Task.CompletedTask;
        });

    /// <inheritdoc cref="Accept{TInput}(Action{TInput, TRow})"/>
    [OverloadResolutionPriority(1)]
    public ResourcePlan<TRow> Accept<TInput>(Func<TInput, TRow, Task>? apply)
        where TInput : class => Declare(resource =>
        {
            if (typeof(TInput).IsAssignableFrom(typeof(TRow)) && !typeof(TInput).IsInterface)
            {
                _plan.Report(
                    $"Accept<{typeof(TInput).Name}> would let a request set every field of the row. "
                    + "List the fields with Permit.");
                return;
            }

            if (typeof(TInput).IsAbstract)
            {
                _plan.Report($"Accept cannot create a {typeof(TInput).Name}. Give it a class or a record.");
                return;
            }

            resource.Input = InputList.OfType(
                typeof(TInput),
                typeof(TRow),
                apply is null ? null : (input, row) => apply((TInput)input, (TRow)row),
                _plan.Report);
            if (apply is null
                && !resource.IsBoundByApp
                && Array.Find(resource.Input.Fields, field => field.IsFile) is { } file)
            {
                _plan.Report(
                    $"{typeof(TInput).Name}.{file.Path} is a file, which nothing would store. Pass Accept a function.");
            }
        });

    /// <inheritdoc cref="Accept{TInput}(Action{TInput, TRow})"/>
    public ResourcePlan<TRow> Accept<TInput>(Func<TInput, TRow, ValueTask> apply)
        where TInput : class => Accept<TInput>((input, row) => apply(input, row).AsTask());

    /// <summary>
    /// Nests the resource: it holds the rows of the parent that the route names, and is 404 where that parent is
    /// missing or hidden.
    /// </summary>
    /// <param name="foreignKey">
    /// The row's property that holds the parent's key. The route then names the parent as its own controller does. To
    /// name it by another member, give that: <c>task => task.Project.Slug</c>.
    /// </param>
    /// <param name="routeValue">The name of that key in the route, if it is not the property's.</param>
    public ResourcePlan<TRow> Under<TParent>(Expression<Func<TRow, object?>> foreignKey, string? routeValue = null)
        where TParent : class => Declare(resource =>
        {
            if (MemberPath.Find(typeof(TRow), FieldPath.Of(foreignKey)) is not { CanSet: true } key
                || !TextValues.CanParse(key.Type)
                || key.Path.Count('.') > 1)
            {
                _plan.Report(
                    $"Under needs the foreign key, such as note => note.DeliveryId, and '{foreignKey}' is not one.");
                return;
            }

            var nesting = new Nesting(
                typeof(TParent), key, routeValue ?? key.Path.Replace(".", "", StringComparison.Ordinal));
            _plan.Section<NestingSection>().Nesting = nesting;
            resource.RouteValues[nesting.RouteValue] = TextValues.Plain(key.Type);
            resource.Parent = (typeof(TParent), nesting.RouteValue);
            resource.NamesParentByMember = key.Path.Contains('.', StringComparison.Ordinal);
            if (typeof(TParent) != typeof(TRow))
            {
                _plan.Section<RecordSources>()
                    .Add(new(typeof(TParent), _ => true, run => ((IResource)run.Controller).ParentAsync()));
            }

            _plan.Section<NestingSection>().Load = nesting.LoadAsync<TRow, TParent>;
        });

    /// <summary>
    /// Adds <c>GET {id}/history/{entry}</c>, which answers with the row as it was just after that entry. It has the
    /// level, grants and hooks of <c>History</c>.
    /// </summary>
    public ResourcePlan<TRow> WithVersions() => Declare(resource =>
    {
        resource.Versions = (ResourceControllerBase<TRow>.VersionAction, typeof(PastRow<TRow>));
        resource.RouteValues[ResourceOutline.Entry] = typeof(long);
        resource.ModelChecks.Add(services => ModelProblems.OfVersions(_plan, resource, services));
    });

    /// <summary>
    /// Adds versions, and <c>POST {id}/history/{entry}/revert</c>: an update that gives the permitted fields the values
    /// that they had then. It goes through the steps of <c>Update</c>, and needs the grants of both that and
    /// <c>History</c>.
    /// </summary>
    public ResourcePlan<TRow> WithRevert() => Declare(resource =>
    {
        resource.Reverts = ResourceControllerBase<TRow>.RevertAction;
        if (resource.Versions is null)
        {
            WithVersions();
        }
    });

    // EF Core links loaded rows both ways, and the way back would hold this row alone.
    private void OmitWayBack(InputRelation relation)
    {
        (Type, string)[] back =
        [
            .. relation.ItemType.GetProperties()
                .Where(property => InputRelation.ItemTypeOf(property.PropertyType) == typeof(TRow))
                .Where(_ => relation.ItemType != typeof(TRow))
                .Select(property => (relation.ItemType, property.Name)),
        ];
        _plan.Section<ResponseLevels>().Add([]).Omit(back);
    }

    private ResourcePlan<TRow> Declare(
        Action<ResourceOutline> declare, [CallerMemberName] string method = "")
    {
        if (_plan.Find<ResourceOutline>() is { } resource && resource.RowType == typeof(TRow))
        {
            declare(resource);
        }
        else
        {
            _plan.Report(
                $"{method} is for a resource controller of {typeof(TRow).Name}, which this is not. "
                + $"Derive from ResourceController<{typeof(TRow).Name}, TKey>.");
        }

        return this;
    }
}
