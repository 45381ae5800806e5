using System.Runtime.CompilerServices;
using Behalf.AspNetCore.Authorization.Plans;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.Mvc.Infrastructure;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Patterns;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Controllers.Resources;

/// <summary>Finds the resource controller in whose routes a nested one lies.</summary>
internal sealed class ResourceRoutes(PlanCatalog plans, IServiceProvider services)
{
    private readonly ConditionalWeakTable<ControllerActionDescriptor, StrongBox<ParentRoute?>> _parents = [];

    public ResourceOutline? OutlineOf(ControllerActionDescriptor action) =>
        plans.Unchecked(action.ControllerTypeInfo).Find<ResourceOutline>();

    public ParentRoute? ParentOf(ControllerActionDescriptor nested) =>
        _parents.GetValue(nested, action => new(FindParent(action))).Value;

    /// <summary>A route as far as one of its parameters: its text without their names, and those names.</summary>
    private static (string Shape, string[] Names)? UpTo(ControllerActionDescriptor action, string parameter)
    {
        List<string> shape = [];
        List<string> names = [];
        IEnumerable<RoutePatternPart> parts = RoutePatternFactory.Parse(action.AttributeRouteInfo?.Template ?? "")
            .PathSegments.SelectMany(segment => segment.Parts);
        foreach (RoutePatternPart part in parts)
        {
            shape.Add((part as RoutePatternLiteralPart)?.Content.ToUpperInvariant() ?? "*");
            if (part is RoutePatternParameterPart { Name: var name })
            {
                names.Add(name);
                if (name.Equals(parameter, StringComparison.OrdinalIgnoreCase))
                {
                    return (string.Join('/', shape), [.. names]);
                }
            }
        }

        return null;
    }

    private ParentRoute? FindParent(ControllerActionDescriptor nested)
    {
        if (OutlineOf(nested)?.Parent is not (var type, var routeValue) || UpTo(nested, routeValue) is not { } ours)
        {
            return null;
        }

        var candidates = services.GetRequiredService<IActionDescriptorCollectionProvider>().ActionDescriptors.Items
            .OfType<ControllerActionDescriptor>()
            .Where(action => OutlineOf(action)?.RowType == type && UpTo(action, ResourceOutline.Id) is not null)
            .OrderBy(action => action.MethodInfo.Name != "Show")
            .Select(action => (Action: action, Route: UpTo(action, ResourceOutline.Id)!.Value))
            .ToList();
        if (candidates.Find(candidate => candidate.Route.Shape == ours.Shape) is ({ } above, var route))
        {
            return new(above, OutlineOf(above)!, [.. route.Names.Zip(ours.Names)]);
        }

        // Routes that do not lie below the parent's still follow it, if there is no other that they could mean.
        return candidates.DistinctBy(candidate => candidate.Action.ControllerTypeInfo).ToArray()
            is [(var only, { Names.Length: 1 })]
                ? new(only, OutlineOf(only)!, [(ResourceOutline.Id, routeValue)])
                : null;
    }
}

/// <summary>An action that names the parent of a nested resource.</summary>
/// <param name="Action">The action of the parent's controller.</param>
/// <param name="Outline">That controller's outline.</param>
/// <param name="Names">What each of its route values is called in the nested route.</param>
internal sealed record ParentRoute(
    ControllerActionDescriptor Action, ResourceOutline Outline, (string InParent, string InNested)[] Names)
{
    public RouteValueDictionary ValuesFrom(RouteValueDictionary nested)
    {
        var values = new RouteValueDictionary(Action.RouteValues);
        Array.ForEach(Names, name => values[name.InParent] = nested[name.InNested]);
        return values;
    }
}
