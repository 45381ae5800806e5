using System.Collections;
using System.Text.Json;
using Behalf.AspNetCore.Output.Fields;
using Behalf.AspNetCore.Output.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;
using Microsoft.AspNetCore.Mvc.Formatters;
using Microsoft.AspNetCore.Mvc.Infrastructure;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Behalf.AspNetCore.Output.Serializers;

/// <summary>
/// Keeps rows that hide something from the actor away from serializers that would write them whole: MVC's XML
/// formatters, Newtonsoft.Json, OData's, an app's own.
/// </summary>
internal sealed class SerializerGuard(FieldVisibility visibility, HiddenJson json, IOptions<MvcOptions> mvc)
    : IAlwaysRunResultFilter
{
    private readonly HiddenFieldSearch _search = new(visibility);

    public void OnResultExecuting(ResultExecutingContext context)
    {
        if (visibility.Fields.Length == 0)
        {
            return;
        }

        switch (context.Result)
        {
            case ObjectResult result:
                GuardFormatters(result);
                break;
            case JsonResult { SerializerSettings: JsonSerializerOptions own } result:
                result.SerializerSettings = json.Covered(own);
                break;
            case JsonResult result:
                GuardExecutor(result, context);
                break;
            case var other when JsonResultGuard.Replacement(other, json) is { } covered:
                context.Result = new DeferredResult(action => covered.ExecuteAsync(action.HttpContext));
                break;
        }
    }

    public void OnResultExecuted(ResultExecutedContext context)
    {
    }

    private void GuardFormatters(ObjectResult result)
    {
        IList<IOutputFormatter> formatters = result.Formatters.Count > 0
            ? result.Formatters
            : mvc.Value.OutputFormatters;
        if (!formatters.All(IsSafe))
        {
            result.Formatters = new([.. formatters.Select(each => IsSafe(each) ? each : new Refusing(each, _search))]);
        }
    }

    private bool IsSafe(IOutputFormatter formatter) => formatter switch
    {
        HttpNoContentOutputFormatter or StringOutputFormatter or StreamOutputFormatter => true,
        SystemTextJsonOutputFormatter standard => json.Guards(standard.SerializerOptions),
        _ => false,
    };

    /// <summary>AddNewtonsoftJson replaces the executor that writes a JsonResult.</summary>
    private void GuardExecutor(JsonResult result, ResultExecutingContext context)
    {
        Type executor =
            context.HttpContext.RequestServices.GetRequiredService<IActionResultExecutor<JsonResult>>().GetType();
        if (executor.Assembly == typeof(JsonResult).Assembly)
        {
            return;
        }

        if (!LazyRows.AreDoubtful(result.Value, _search))
        {
            _search.RefuseHiddenIn(result.Value, executor);
            return;
        }

        context.Result = new DeferredResult(async action =>
        {
            result.Value = await LazyRows.ReadAsync(result.Value, action.HttpContext.RequestAborted);
            _search.RefuseHiddenIn(result.Value, executor);
            await result.ExecuteResultAsync(action);
        });
    }

    private sealed class DeferredResult(Func<ActionContext, Task> execute) : IActionResult
    {
        public Task ExecuteResultAsync(ActionContext context) => execute(context);
    }

    private sealed class Refusing(IOutputFormatter inner, HiddenFieldSearch search) : IOutputFormatter
    {
        public bool CanWriteResult(OutputFormatterCanWriteContext context) => inner.CanWriteResult(context);

        public async Task WriteAsync(OutputFormatterWriteContext context)
        {
            if (LazyRows.AreDoubtful(context.Object, search))
            {
                object rows = await LazyRows.ReadAsync(context.Object, context.HttpContext.RequestAborted);
                bool isDeclaredAsSequence =
                    context.ObjectType is { IsInterface: true }
                        && context.ObjectType.IsAssignableTo(typeof(IEnumerable));
                Type? declared = isDeclaredAsSequence ? context.ObjectType : rows.GetType();
                context = new(context.HttpContext, context.WriterFactory, declared, rows)
                {
                    ContentType = context.ContentType,
                    ContentTypeIsServerDefined = context.ContentTypeIsServerDefined,
                };
            }

            if (search.ForActorIn(context.Object) is not { } type)
            {
                if (ODataGuard.IsODatas(inner))
                {
                    ODataGuard.RefuseForbiddenNull(context.Object, search, context.HttpContext);
                }

                await inner.WriteAsync(context);
                return;
            }

            // An app that cannot write JSON is set up wrongly. Any other format was the client's choice, and must not
            // cause a 500.
            if (context.ContentType.Value?.Contains("json", StringComparison.OrdinalIgnoreCase) == true)
            {
                throw HiddenFieldSearch.Refusal(inner.GetType(), type);
            }

            const string Detail = "This endpoint cannot apply field rules in that format. Ask for JSON.";
            await Results.Problem(Detail, statusCode: StatusCodes.Status406NotAcceptable)
                .ExecuteAsync(context.HttpContext);
        }
    }
}
