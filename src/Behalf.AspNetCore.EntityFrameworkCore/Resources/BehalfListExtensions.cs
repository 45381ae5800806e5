using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.EntityFrameworkCore.Lists;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.RazorPages;

namespace Behalf;

/// <summary>Declared filters, sorting and paging for Razor Pages and minimal APIs.</summary>
public static class BehalfListExtensions
{
    /// <summary>
    /// Reads one page of the rows, untracked, with the filters and sort that the page model declares and the query
    /// string asks for.
    /// </summary>
    /// <returns>
    /// The page. After a bad parameter it is empty, the model state has the error, and the status is 400.
    /// </returns>
    public static async Task<Listing<TRow>> ListAsync<TRow>(this PageModel page, IQueryable<TRow> rows)
        where TRow : class
    {
        ActionRun run = ActionRun.Of(page.HttpContext) ?? throw new InvalidOperationException(
            $"{page.GetType().Name} needs Behalf's web layer. Call services.AddBehalf<TActor>().AddWeb().");

        // The errors of a form on the same page must not empty its list.
        var errors = new ModelStateDictionary();
        Listing<TRow> listing =
            await new ListQuery<TRow>(run.Http, errors, run.Plan.Find<ListPlan<TRow>>() ?? new(), rows).RunAsync();
        if (errors.ErrorCount > 0)
        {
            page.ModelState.Merge(errors);
            page.Response.StatusCode = StatusCodes.Status400BadRequest;
        }

        return listing;
    }

    /// <summary>Declares the filters, sorts and page size of an endpoint that calls <c>ListAsync</c>.</summary>
    /// <exception cref="PolicyException">The declarations have mistakes.</exception>
    public static RouteHandlerBuilder WithList<TRow>(
        this RouteHandlerBuilder endpoint, Action<ResourcePlan<TRow>> declare)
        where TRow : class
    {
        var plan = new Plan(typeof(TRow));
        ListPlan<TRow> list = plan.Section<ListPlan<TRow>>();
        declare(new(plan));
        plan.Finish();
        return plan.Problems.Count > 0
            ? throw new PolicyException(plan.Problems)
            : endpoint.WithMetadata([list, .. list.Parameters])
                .ProducesValidationProblem()
                .AddEndpointFilter(AnswerAsync);
    }

    /// <summary>
    /// Reads one page of the rows, untracked, with the filters and sort that <see cref="WithList"/> declares and the
    /// query string asks for. A bad parameter ends the endpoint with a 400 that names it.
    /// </summary>
    public static async Task<Listing<TRow>> ListAsync<TRow>(this HttpContext context, IQueryable<TRow> rows)
        where TRow : class
    {
        ListPlan<TRow> plan = context.GetEndpoint()?.Metadata.GetMetadata<ListPlan<TRow>>()
            ?? throw new InvalidOperationException(
                $"This endpoint declares no list of {typeof(TRow).Name}. "
                + $"Add .WithList<{typeof(TRow).Name}>(list => ...) "
                + "to it or, in a controller or a page, call this.ListAsync.");
        var errors = new ModelStateDictionary();
        Listing<TRow> listing = await new ListQuery<TRow>(context, errors, plan, rows).RunAsync();
        return errors.ErrorCount == 0 ? listing : throw new BadParametersException(errors);
    }

    private static async ValueTask<object?> AnswerAsync(
        EndpointFilterInvocationContext call, EndpointFilterDelegate next)
    {
        try
        {
            return await next(call);
        }
        catch (BadParametersException bad)
        {
            return Results.ValidationProblem(bad.Errors);
        }
    }

    private sealed class BadParametersException(ModelStateDictionary errors)
        : BadHttpRequestException("A parameter of the list is not valid.")
    {
        public Dictionary<string, string[]> Errors { get; } = errors.ToDictionary(
            entry => entry.Key, entry => entry.Value!.Errors.Select(error => error.ErrorMessage).ToArray());
    }
}
