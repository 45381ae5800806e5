using System.Reflection;
using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Framework;
using Behalf.Policies;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.ActionConstraints;
using Microsoft.AspNetCore.Mvc.ApplicationModels;
using Microsoft.AspNetCore.Mvc.ApplicationParts;
using Microsoft.AspNetCore.Mvc.Routing;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Controllers.Resources;

/// <summary>Settles which routes a resource has, and which of them the API explorer shows.</summary>
internal sealed class ResourceModelProvider(PlanCatalog plans, PolicySet policies, IServiceProvider services)
    : IApplicationModelProvider
{
    /// <summary>Just after MVC has found the actions.</summary>
    public int Order => -999;

    private bool HasDefaultViews =>
        services.GetService<ApplicationPartManager>()?.ApplicationParts.Any(part => part.Name == DefaultViews.Package)
        == true;

    public void OnProvidersExecuting(ApplicationModelProviderContext context)
    {
        foreach (ControllerModel controller in context.Result.Controllers)
        {
            if (plans.Unchecked(controller.ControllerType).Find<ResourceOutline>() is not { } resource)
            {
                continue;
            }

            RemoveLeftOut(controller, resource);
            AddVersions(controller, resource);
            ShowToExplorer(controller);
            MoveIntoArea(controller);
            if (HasDefaultViews)
            {
                AddDeleteConfirmation(controller, resource.DeleteConfirmation!);
            }

            AnswerHead(controller);
        }
    }

    public void OnProvidersExecuted(ApplicationModelProviderContext context)
    {
    }

    private static IEnumerable<string> MethodsOf(SelectorModel route) =>
        route.ActionConstraints.OfType<HttpMethodActionConstraint>().SelectMany(constraint => constraint.HttpMethods);

    private static void SetMethods(SelectorModel route, string[] methods)
    {
        route.ActionConstraints.OfType<HttpMethodActionConstraint>().ToList()
            .ForEach(old => route.ActionConstraints.Remove(old));
        route.EndpointMetadata.OfType<HttpMethodMetadata>().ToList().ForEach(old => route.EndpointMetadata.Remove(old));
        route.ActionConstraints.Add(new HttpMethodActionConstraint(methods));
        route.EndpointMetadata.Add(new HttpMethodMetadata(methods));
    }

    private static bool Answers(ControllerModel controller, string method, SelectorModel like) =>
        controller.Actions.SelectMany(action => action.Selectors).Any(route =>
            MethodsOf(route).Contains(method)
            && string.Equals(
                route.AttributeRouteModel?.Template,
                like.AttributeRouteModel?.Template,
                StringComparison.OrdinalIgnoreCase));

    private static void ShowToExplorer(ControllerModel controller)
    {
        foreach (ActionModel action in controller.Actions)
        {
            // A route for every method cannot be described.
            if (action.Selectors.All(route => MethodsOf(route).Any()))
            {
                action.ApiExplorer.IsVisible ??=
                    action.ActionMethod.Name is not ("New" or "Edit") && controller.ApiExplorer.IsVisible != false;
            }
        }
    }

    // The route that every resource inherits knows nothing of areas.
    private static void MoveIntoArea(ControllerModel controller)
    {
        Type? routed = controller.ControllerType;
        while (routed is not null && !routed.GetCustomAttributes(inherit: false).OfType<IRouteTemplateProvider>().Any())
        {
            routed = routed.BaseType;
        }

        if (controller.RouteValues.ContainsKey("area")
            && routed?.Namespace == nameof(Behalf)
            && controller.Selectors is [{ AttributeRouteModel: { } route }])
        {
            route.Template = $"[area]/{route.Template}";
        }
    }

    private static void AddDeleteConfirmation(ControllerModel controller, MethodInfo method)
    {
        ActionModel? destroy = controller.Actions.FirstOrDefault(action => action.ActionMethod.Name == "Destroy");
        SelectorModel? byForm = destroy?.Selectors.FirstOrDefault(route => MethodsOf(route).Contains(HttpMethods.Post));
        if (byForm is null
            || Answers(controller, HttpMethods.Get, byForm)
            || controller.Actions.Any(action => action.ActionName == DefaultViews.Delete))
        {
            return;
        }

        var confirmation = new ActionModel(method, destroy!.Attributes)
        {
            ActionName = DefaultViews.Delete,
            Controller = controller,
            ApiExplorer = new() { IsVisible = false },
            Selectors = { new(byForm) },
        };
        confirmation.Selectors[0].AttributeRouteModel?.Name = null;
        SetMethods(confirmation.Selectors[0], [HttpMethods.Get]);
        controller.Actions.Add(confirmation);
    }

    private static void AddVersions(ControllerModel controller, ResourceOutline resource)
    {
        ActionModel? Find(string name) => controller.Actions.FirstOrDefault(action => action.ActionMethod.Name == name);
        if (resource.Versions is not (var method, _) || Find("History") is not { } history)
        {
            return;
        }

        string route = $"{history.Selectors[0].AttributeRouteModel?.Template}/{{{ResourceOutline.Entry}:long:min(0)}}";
        AddLike(history, method, ResourceOutline.Version, HttpMethods.Get, route);
        if (resource.Reverts is { } reverts && Find("Update") is { } update)
        {
            // A revert shows old values, so whatever closes the history closes it too.
            ActionModel revert = AddLike(update, reverts, ResourceOutline.Revert, HttpMethods.Post, $"{route}/revert");
            history.Attributes
                .Where(EndpointMetadata.Restricts)
                .ToList()
                .ForEach(revert.Selectors[0].EndpointMetadata.Add);
            history.Filters.Except(update.Filters).ToList().ForEach(revert.Filters.Add);
        }
    }

    /// <summary>Adds an action that has the attributes and filters of another.</summary>
    private static ActionModel AddLike(ActionModel other, MethodInfo method, string name, string verb, string route)
    {
        var action = new ActionModel(method, other.Attributes)
        {
            ActionName = name,
            Controller = other.Controller,
            ApiExplorer = new(other.ApiExplorer),
            Selectors = { new(other.Selectors[0]) { AttributeRouteModel = new() { Template = route } } },
        };
        other.Filters.ToList().ForEach(action.Filters.Add);
        SetMethods(action.Selectors[0], [verb]);
        other.Controller.Actions.Add(action);
        return action;
    }

    private static void AnswerHead(ControllerModel controller)
    {
        foreach (SelectorModel route in controller.Actions.SelectMany(action => action.Selectors))
        {
            if (MethodsOf(route).Contains(HttpMethods.Get) && !Answers(controller, HttpMethods.Head, route))
            {
                SetMethods(route, [.. MethodsOf(route), HttpMethods.Head]);
            }
        }
    }

    private void RemoveLeftOut(ControllerModel controller, ResourceOutline resource)
    {
        foreach (ActionModel action in controller.Actions.ToArray())
        {
            string name = action.ActionMethod.Name;
            if (resource.Actions.ContainsKey(name)
                && (resource.LeftOut.Contains(name) || (name == "History" && !resource.KeepsHistory(policies))))
            {
                controller.Actions.Remove(action);
            }
        }
    }
}
