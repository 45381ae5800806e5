using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.Mvc.Filters;

namespace Behalf;

/// <summary>Begins the <see cref="ActionRun"/> of every action.</summary>
internal sealed class PlanFilter(PlanCatalog plans) : IActionFilter, IOrderedFilter
{
    public int Order => int.MinValue;

    public void OnActionExecuting(ActionExecutingContext context)
    {
        var action = (ControllerActionDescriptor)context.ActionDescriptor;
        context.HttpContext.Features.Set(
            new ActionRun(context.HttpContext, plans.For(action.ControllerTypeInfo), ActionNames.Of(action.MethodInfo), context.Controller, context.ActionArguments));
    }

    public void OnActionExecuted(ActionExecutedContext context)
    {
    }
}
