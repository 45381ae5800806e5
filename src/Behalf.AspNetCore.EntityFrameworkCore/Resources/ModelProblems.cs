using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.EntityFrameworkCore.Relations;
using Behalf.Policies;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.EntityFrameworkCore.Resources;

/// <summary>Checks a resource's permitted collections against the model at start-up.</summary>
internal static class ModelProblems
{
    public static IEnumerable<string> Of(Plan plan, InputList input, IServiceProvider services)
    {
        using IServiceScope scope = services.CreateScope();
        try
        {
            if (ContextOf(plan.Controller, input.Type, scope.ServiceProvider) is { } db)
            {
                RelationFinder.Of(input, db, PolicySet.Of(services));
            }

            return [];
        }
        catch (PolicyException mistakes)
        {
            return mistakes.Problems.Select(problem => $"{plan.Controller.Name}: {problem}");
        }
    }

    /// <summary>
    /// Null where there is no context outside a request, as with one for each tenant. The first request checks then.
    /// </summary>
    public static IEnumerable<string> OfVersions(Plan plan, ResourceOutline resource, IServiceProvider services)
    {
        if (!resource.KeepsHistory(services.GetRequiredService<PolicySet>()))
        {
            yield return $"{plan.Controller.Name}: versions are read from history, and {resource.RowType.Name} keeps "
                + "none. Call KeepHistory() in its policy.";
        }

        foreach (string action in resource.LeftOut.Intersect(
            resource.Reverts is null ? ["History"] : ["History", "Update"]))
        {
            yield return $"{plan.Controller.Name}: {(resource.Reverts is null ? "WithVersions" : "WithRevert")} needs "
                + $"the action {action}, which is left out. Keep that action.";
        }
    }

    private static DbContext? ContextOf(Type controller, Type row, IServiceProvider services)
    {
        try
        {
            return controller.GetConstructors()
                .SelectMany(constructor => constructor.GetParameters())
                .Where(parameter => parameter.ParameterType.IsAssignableTo(typeof(DbContext)))
                .Select(parameter => services.GetService(parameter.ParameterType) as DbContext)
                .FirstOrDefault(db => db?.Model.FindEntityType(row) is not null);
        }
        catch (Exception failure) when (failure is not PolicyException)
        {
            return null;
        }
    }
}
