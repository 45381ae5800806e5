using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Authorization.Rows;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Controllers.Titles;
using Behalf.AspNetCore.EntityFrameworkCore.Checks;
using Behalf.AspNetCore.EntityFrameworkCore.Resources;
using Behalf.AspNetCore.EntityFrameworkCore.Versions;
using Behalf.AspNetCore.Views.Fields;
using Behalf.Policies;
using Behalf.Rules;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Views.Actions;

/// <summary>The addresses of the actions that the current actor may take. Each is null where they may not.</summary>
internal sealed class ResourceLinks(HttpContext http, Names names)
{
    private readonly ActionGate _gate = new(http);
    private readonly Dictionary<object, RowRights> _rights = new(ReferenceEqualityComparer.Instance);

    private ActionRun Run => ActionRun.Of(http)!;

    private IResource? Resource => ActionRun.Of(http)?.Controller as IResource;

    private ResourceAction[] All => field ??= ResourceAction.AllIn(http.RequestServices);

    private ResourceAction[] Own =>
        field ??= Resource is null ? [] : Array.FindAll(All, action => action.Controller == Run.Plan.Controller);

    /// <summary>Asks about all of these rows at once, so that no later question needs the database.</summary>
    public async Task LoadRightsAsync(IEnumerable<object> rows)
    {
        object[] unknown = [.. rows.Where(row => !_rights.ContainsKey(row) && !RowDecisions.IsUnsaved(row))];
        foreach ((object row, RowRights rights) in await RowRights.OfEachAsync(
            Resource!.Db, unknown, asLoaded: true, http.RequestAborted))
        {
            _rights[row] = rights;
        }
    }

    public async ValueTask<RowRights> RightsToAsync(object row)
    {
        if (!_rights.ContainsKey(row))
        {
            await LoadRightsAsync([row]);
        }

        return _rights.GetValueOrDefault(row, RowRights.All);
    }

    /// <summary>Where a form posts. The page that holds it has been allowed, so nothing is asked.</summary>
    public string? TargetOf(string action, object? row) =>
        Find(action, HttpMethods.Post) is { } found ? PathOf(found, row) : null;

    /// <summary>A page of this resource.</summary>
    public async ValueTask<string?> ToAsync(string action, object? row = null) =>
        Find(action, HttpMethods.Get) is { } found && await IsAllowedAsync(found, row) ? PathOf(found, row) : null;

    /// <summary>The page of the row as it was just after an entry.</summary>
    public async ValueTask<string?> ToVersionAsync(object row, long entry) =>
        Find(ResourceOutline.Version, HttpMethods.Get) is { } found && await IsAllowedAsync(found, row)
            ? PathOf(found, row, entry)
            : null;

    public async ValueTask<bool> MayRevertAsync(object row) =>
        Find(ResourceOutline.Revert, HttpMethods.Post) is { } found
        && await IsAllowedAsync(found, row)
        && await ToVersionAsync(row, 0) is not null;

    /// <summary>
    /// Where to post to go back to a version, if that changes a field, and none that the actor may not.
    /// </summary>
    public async ValueTask<string?> ToRevertAsync(object row, PastVersion? past)
    {
        string[] fields = [.. past?.ChangesTo(row).Keys.Select(field => field.Path) ?? []];
        return fields.Length > 0 && await MayRevertAsync(row) && fields.All((await RightsToAsync(row)).AllowWriteOf)
            ? PathOf(Find(ResourceOutline.Revert, HttpMethods.Post)!, row, past!.Entry)
            : null;
    }

    /// <summary>
    /// The app's own actions on a row that need no input: a button for each that posts, a link for each page.
    /// </summary>
    public async Task<List<Link>> OwnActionsAsync(object row)
    {
        List<Link> links = [];
        IEnumerable<ResourceAction> candidates = Own.Where(action =>
            !action.Outline.Actions.ContainsKey(action.NameInPlan)
            && action.Descriptor.ActionName != DefaultViews.Delete
            && action.Descriptor.Parameters.All(parameter =>
                action.Parameters.Contains(parameter.Name) || parameter.ParameterType == typeof(CancellationToken))
            && (Resource!.IdOf(row) is null || action.Parameters.Contains(ResourceOutline.Id)));

        // Of a page and the action that it posts to, the page is offered.
        foreach (ResourceAction action in candidates.OrderBy(action => !action.Answers(HttpMethods.Get))
            .DistinctBy(action => action.Endpoint.RoutePattern.RawText))
        {
            bool isPage = action.Answers(HttpMethods.Get);
            if ((isPage || action.Answers(HttpMethods.Post))
                && await IsAllowedAsync(action, row)
                && PathOf(action, row) is { } path)
            {
                links.Add(new(await TitleOfAsync(action, action.Descriptor.ActionName), path) { Posts = !isPage });
            }
        }

        return links;
    }

    /// <summary>The lists that are nested under a row.</summary>
    public async Task<List<Link>> ChildrenAsync(object row)
    {
        List<Link> links = [];
        foreach (ResourceAction list in All.Where(action => IsStart(action) && !action.Outline.NamesParentByMember))
        {
            if (Service<ResourceRoutes>().ParentOf(list.Descriptor) is { } parent
                && parent.Action.ControllerTypeInfo == Run.Plan.Controller
                && await _gate.AdmitsAsync(list, row, (await RightsToAsync(row)).Allow))
            {
                var ours = new RouteValueDictionary(http.Request.RouteValues)
                {
                    [ResourceOutline.Id] = Resource!.IdOf(row),
                };
                var values = new RouteValueDictionary(
                    parent.Names.ToDictionary(name => name.InNested, name => ours[name.InParent]));
                await AddStartAsync(links, list, values);
            }
        }

        return links;
    }

    /// <summary>The resources whose routes need no value, for a menu.</summary>
    public async Task<List<Link>> MenuAsync()
    {
        List<Link> links = [];
        foreach (ResourceAction start in All.Where(action => IsStart(action) && action.Parameters.Length == 0))
        {
            if (await _gate.AdmitsAsync(start, null, null) && MayEver(Access.Read, start.Outline.RowType, null))
            {
                await AddStartAsync(links, start, []);
            }
        }

        return [.. links.DistinctBy(link => link.Text).OrderBy(link => link.Text, StringComparer.CurrentCulture)];
    }

    /// <summary>The page of a nested resource's parent, if it has one.</summary>
    public string? ToParent() =>
        Own is [var any, ..] && !any.Outline.NamesParentByMember
        && Service<ResourceRoutes>().ParentOf(any.Descriptor) is { Action.ActionName: "Show" } parent
            ? Service<LinkGenerator>().GetPathByRouteValues(http, null, parent.ValuesFrom(http.Request.RouteValues))
            : null;

    /// <summary>
    /// Whether some row of the type could allow the access, given who the actor is and what its parent allows.
    /// </summary>
    public bool MayEver(Access access, Type type, (object Row, RowRights Rights)? parent)
    {
        if (Service<PolicySet>().Find(type) is not { } rules
            || Current.Require(type) is not { IsSystem: false } current)
        {
            return true;
        }

        bool? Holds(ObjectRule rule) => rule.Kind == RuleKind.Follow
            && parent is var (row, rights)
            && rule.Declared.Test.ReturnType.IsInstanceOfType(row)
            ? rights.Allow(rule.Declared.ParentAccess!)
            : rule.HoldsOnAnyRow(current.Actor);
        return rules.Rules.Judge(access, Holds).Allowed != false;
    }

    private static bool IsStart(ResourceAction action) =>
        action.Descriptor.ActionName == (action.Outline.Actions.ContainsKey("Index") ? "Index" : "Show");

    private TService Service<TService>()
        where TService : notnull => http.RequestServices.GetRequiredService<TService>();

    private ResourceAction? Find(string name, string method) =>
        Array.Find(Own, action => action.Descriptor.ActionName == name && action.Answers(method));

    private async Task AddStartAsync(List<Link> links, ResourceAction start, RouteValueDictionary values)
    {
        if (PathOf(start, values) is { } path)
        {
            links.Add(new(await TitleOfAsync(start, start.Descriptor.ControllerName), path));
        }
    }

    private async Task<string> TitleOfAsync(ResourceAction action, string otherwise)
    {
        PageTitle? title = Service<PlanCatalog>().For(action.Controller).Find<TitleList>()?.ByAction.GetValueOrDefault(
            action.NameInPlan);
        return (title is null || ActionRun.Of(http) is not { } run ? null : await title.TextAsync(run))
            ?? names.Of(otherwise);
    }

    private async ValueTask<bool> IsAllowedAsync(ResourceAction action, object? row)
    {
        Access? level = _gate.AccessOf(action).Level;
        if (row is null)
        {
            return await _gate.AdmitsAsync(action, null, null)
                && (level != Access.Create || await MayCreateAsync(action.Outline));
        }

        // A singular resource has a page and a form before it has a row.
        if (RowDecisions.IsUnsaved(row))
        {
            return action.NameInPlan is "Show" or "Edit" && await _gate.AdmitsAsync(action, null, null);
        }

        RowRights rights = await RightsToAsync(row);
        bool policyAllows = level is null
            || (action.NameInPlan is "Edit" or "Update" && level == Access.Update
                ? rights.AllowEditOf(action.Outline.Input)
                : rights.Allow(level));
        return policyAllows && await _gate.AdmitsAsync(action, row, rights.Allow);
    }

    private async Task<bool> MayCreateAsync(ResourceOutline outline)
    {
        object? parent = outline.Parent is null ? null : await Resource!.ParentAsync();
        return MayEver(Access.Create, outline.RowType, parent is null ? null : (parent, await RightsToAsync(parent)));
    }

    private string? PathOf(ResourceAction action, object? row, long? entry = null) => PathOf(
        action,
        new RouteValueDictionary(http.Request.RouteValues)
        {
            [ResourceOutline.Id] = row is null ? null : Resource!.IdOf(row),
            [ResourceOutline.Entry] = entry ?? http.Request.RouteValues[ResourceOutline.Entry],
        });

    // Only what the route takes is passed on, so that no address ends in ?id=7.
    private string? PathOf(ResourceAction action, RouteValueDictionary known)
    {
        var values = new RouteValueDictionary(action.Descriptor.RouteValues);
        Array.ForEach(action.Parameters, name => values.TryAdd(name, known[name]));
        return Service<LinkGenerator>().GetPathByRouteValues(routeName: null, values, http.Request.PathBase);
    }
}

/// <summary>A link, or a button that posts to its address.</summary>
internal sealed record Link(string Text, string? Path)
{
    public bool Posts { get; init; }
}
