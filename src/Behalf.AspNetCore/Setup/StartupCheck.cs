using Behalf.AspNetCore.Authorization.Endpoints;
using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Controllers.Titles;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Output.Json;
using Behalf.AspNetCore.Output.Serializers;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Infrastructure;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Behalf.AspNetCore.Setup;

/// <summary>
/// Once the pipeline is built, stops the app for every mistake at once, and logs the endpoints that declare nothing.
/// </summary>
internal sealed partial class StartupCheck(
    PlanCatalog plans,
    EndpointRules rules,
    EndpointList list,
    IOptions<EndpointOptions> options,
    ILoggerFactory loggers) : IStartupFilter
{
    public bool PipelineUsesBehalf { get; set; }

    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app =>
    {
        next(app);
        if (Problems(app.ApplicationServices).Distinct().ToArray() is { Length: > 0 } problems)
        {
            throw new PolicyException(problems);
        }

        list.IsComplete = true;
        EndpointAccess[] undeclared =
            [.. app.ApplicationServices.ListEndpoints().Where(endpoint => !endpoint.IsDeclared)];
        if (undeclared.Length > 0)
        {
            LogUndeclared(
                loggers.CreateLogger("Behalf"),
                options.Value.AllowsUndeclared ? "are left open, unless their controller has grants" : "are refused",
                string.Concat(
                    undeclared.Select(endpoint =>
                        $"{Environment.NewLine}  {endpoint.MethodText} {endpoint.Route} ({endpoint.Name})")));
        }
    };

    [LoggerMessage(EventName = "UndeclaredEndpoints", Level = LogLevel.Warning,
        Message = "These endpoints declare no access and {Treatment}. "
            + "Give each a grant, [Authorize], [AllowAnonymous] or RequireActor:{Endpoints}")]
    private static partial void LogUndeclared(ILogger logger, string treatment, string endpoints);

    private List<string> Problems(IServiceProvider services)
    {
        EndpointDataSource source = services.GetRequiredService<EndpointDataSource>();
        EndpointRule[] endpoints = [.. EndpointRules.Reachable(source).SelectMany(rules.Of)];
        List<string> problems = [.. endpoints.Select(rule => rule.Conflict).OfType<string>()];
        problems.AddRange(EndpointContexts.Problems(source.Endpoints, services.GetRequiredService<HiddenJson>()));
        if (endpoints.Length > 0 && !PipelineUsesBehalf)
        {
            problems.Add(
                "AddWeb was called but UseBehalf was not, so no request would have an actor. "
                + "Call app.UseBehalf() after UseAuthentication.");
        }

        if (services.GetService<IActionDescriptorCollectionProvider>() is { } mvc)
        {
            if (!services.GetRequiredService<IOptions<MvcOptions>>().Value.EnableEndpointRouting)
            {
                problems.Add(
                    "Without endpoint routing, actions that declare no access would run. "
                    + "Leave EnableEndpointRouting on, and use MapControllers.");
            }

            IEnumerable<Plan> declared = mvc.ActionDescriptors.Items
                .Select(ActionMethods.ControllerOf)
                .OfType<Type>()
                .Distinct()
                .Select(plans.Unchecked);
            foreach (Plan plan in declared)
            {
                problems.AddRange([.. plan.Problems, .. plan.Find<TitleList>()?.Problems(plan, plans, services) ?? []]);
                problems.AddRange(plan.Find<ResourceOutline>()?.ModelChecks.SelectMany(check => check(services)) ?? []);
            }
        }

        return problems;
    }
}
