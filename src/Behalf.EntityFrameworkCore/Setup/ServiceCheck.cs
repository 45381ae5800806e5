using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.EntityFrameworkCore.Tracking;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Storage;
using Expression = System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Setup;

/// <summary>
/// Before the first query or save, makes sure that no other extension has displaced one of Behalf's services.
/// </summary>
/// <remarks>
/// It is an interceptor, and so no part of what it checks: replacing one service cannot switch off both.
/// </remarks>
internal sealed class ServiceCheck : IQueryExpressionInterceptor, ISaveChangesInterceptor
{
    // One instance serves all the contexts that have the same services.
    private bool _passed;

    public Expression QueryCompilationStarting(Expression queryExpression, QueryExpressionEventData eventData)
    {
        Run(eventData.Context);
        return queryExpression;
    }

    public InterceptionResult<int> SavingChanges(DbContextEventData eventData, InterceptionResult<int> result)
    {
        Run(eventData.Context);
        return result;
    }

    public ValueTask<InterceptionResult<int>> SavingChangesAsync(
        DbContextEventData eventData, InterceptionResult<int> result, CancellationToken cancellationToken = default) =>
        new(SavingChanges(eventData, result));

    private static Type? FindDisplaced(DbContext context)
    {
        QueryCompilationContext compilation =
            context.GetService<IQueryCompilationContextFactory>().Create(async: false);
        if (DependenciesOf(compilation) is not
            {
                QueryTranslationPreprocessorFactory: ScopingPreprocessor.Factory,
                QueryTranslationPostprocessorFactory: WrittenTableGuard.Factory,
            })
        {
            return typeof(IQueryCompilationContextFactory);
        }

        var shaping = context.GetService<RelationalShapedQueryCompilingExpressionVisitorDependencies>();
        if (shaping.RelationalParameterBasedSqlProcessorFactory is not RoleSqlProcessor.Factory)
        {
            return shaping.GetType();
        }

        // A decorator around Behalf's database does no harm, and has made it by now.
        _ = context.GetService<IDatabase>();
        if (context.GetService<ActorBoundDatabase.Witness>().Inner is null)
        {
            return typeof(IDatabase);
        }

        if (!TrackerGuard.IsInForce(context))
        {
            return TrackerGuard.Service;
        }

        return context.GetService<IModelSource>() is PolicyModelSource || HasRules(context)
            ? null
            : typeof(IModelSource);
    }

    private static bool HasRules(DbContext context)
    {
        try
        {
            _ = ModelRules.Of(context);
            return true;
        }
        catch (PolicyException)
        {
            return false;
        }
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_Dependencies")]
    private static extern QueryCompilationContextDependencies DependenciesOf(QueryCompilationContext compilation);

    private void Run(DbContext? context)
    {
        if (_passed || context is null)
        {
            return;
        }

        if (FindDisplaced(context) is { } service)
        {
            throw new InvalidOperationException(
                $"Another EF Core extension has replaced {service.Name}, which would switch Behalf off. "
                + "Add that extension before UseBehalf, or remove it.");
        }

        _passed = true;
    }
}
