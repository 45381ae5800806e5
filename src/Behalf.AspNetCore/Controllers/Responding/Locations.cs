using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Resources;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;

namespace Behalf.AspNetCore.Controllers.Responding;

/// <summary>Where a write leads.</summary>
internal static class Locations
{
    /// <summary>The declared location, or else the row's page, or else the list.</summary>
    public static string? After(
        ControllerBase controller, ResponseSettings settings, object? model, WriteOutcome outcome)
    {
        if (settings.Location?.Invoke(controller.Url, model) is { } declared)
        {
            return Local(controller, declared);
        }

        object? id = outcome.Kind == WriteKind.Deleted ? null : IdOf(controller, model, outcome);
        return (outcome.Kind == WriteKind.Deleted
            ? null
            : Link(controller, "Show", id) ?? Link(controller, "Details", id)) ?? Link(controller, "Index", null);
    }

    private static object? IdOf(ControllerBase controller, object? model, WriteOutcome outcome)
    {
        // A resource may name its rows by a slug, and the write may have changed it.
        if (ActionRun.Of(controller.HttpContext)?.Plan.Find<ResourceOutline>() is { HasOwnIds: true } resource
            && resource.RowType.IsInstanceOfType(model))
        {
            return resource.IdOf(controller, model);
        }

        return outcome.Id
            ?? model?.GetType().GetProperties().FirstOrDefault(property => property.Name == "Id")?.GetValue(model);
    }

    // Routing drops the present values, such as a parent's id, from a link to another action.
    private static string? Link(ControllerBase controller, string action, object? id)
    {
        if (ActionRun.Of(controller.HttpContext)?.Plan.Actions.Contains(action) != true)
        {
            return null;
        }

        var values = new RouteValueDictionary(controller.RouteData.Values) { ["id"] = id };
        return controller.Url.Action(action, values)?.Split('?')[0];
    }

    // A location may well come from a returnUrl parameter.
    private static string Local(ControllerBase controller, string location)
    {
        HttpRequest request = controller.Request;
        string present = UriHelper.BuildAbsolute(
            request.Scheme, request.Host.HasValue ? request.Host : new("localhost"), request.PathBase, request.Path);
        string home = $"{request.PathBase}/";
        if (!Uri.TryCreate(present, UriKind.Absolute, out Uri? here)
            || !Uri.TryCreate(here, controller.Url.Content(location), out Uri? there)
            || there.Authority != here.Authority)
        {
            return home;
        }

        string path = there.GetComponents(UriComponents.PathAndQuery | UriComponents.Fragment, UriFormat.UriEscaped);
        return controller.Url.IsLocalUrl(path) ? path : home;
    }
}
