using System.Runtime.CompilerServices;
using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.Mvc.Controllers;

namespace Behalf.AspNetCore.Controllers.Responding;

/// <summary>The app's and the controller's defaults, merged once for each action.</summary>
internal sealed class ResponseDefaults(IEnumerable<ResponseSettings> app, PlanCatalog plans)
{
    private readonly ConditionalWeakTable<ControllerActionDescriptor, ResponseSettings> _merged = [];

    public ResponseSettings For(ControllerActionDescriptor action) =>
        _merged.TryGetValue(action, out ResponseSettings? known) ? known : _merged.GetValue(action, Merge);

    /// <summary>The members that a controller leaves out of an action's responses, and adds to them.</summary>
    public ResponseShape ShapeOf(Plan plan, string action) =>
        app.Append(plan.Find<ResponseLevels>()?.For(action) ?? ResponseSettings.None)
            .Aggregate(ResponseShape.Plain, (merged, level) => merged.And(level.Shape));

    /// <summary>Whether the action is known, before it runs, to answer through <c>RespondWith</c>.</summary>
    public bool Negotiates(ControllerActionDescriptor action)
    {
        if (Own(action).Formats is not null)
        {
            return true;
        }

        ResourceOutline? resource = plans.For(action.ControllerTypeInfo).Find<ResourceOutline>();
        return resource is not null && resource.Actions.ContainsKey(ActionNames.Of(action.MethodInfo));
    }

    private ResponseSettings Merge(ControllerActionDescriptor action) =>
        app.Append(Own(action)).Aggregate((merged, level) => merged.Then(level));

    private ResponseSettings Own(ControllerActionDescriptor action) =>
        plans.For(action.ControllerTypeInfo).Find<ResponseLevels>()?.For(ActionNames.Of(action.MethodInfo))
        ?? ResponseSettings.None;
}
