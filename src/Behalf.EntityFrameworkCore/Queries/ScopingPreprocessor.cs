using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf;

/// <summary>Adds the read rules to every table that a query touches.</summary>
/// <remarks>
/// It runs after EF Core has expanded navigations and applied the app's filters. By then each Include, join and subquery
/// is a query root, IgnoreQueryFilters has had its say, and the roots that a rule adds are filtered by nothing.
/// The result is cached for all actors, so what depends on the actor is a parameter, read at each execution.
/// </remarks>
internal sealed class ScopingPreprocessor(QueryTranslationPreprocessor provider, QueryTranslationPreprocessorDependencies dependencies, QueryCompilationContext compilation, DbContext context)
    : QueryTranslationPreprocessor(dependencies, compilation)
{
    public override Expression Process(Expression query)
    {
        ModelRules rules = ModelRules.Of(context);
        var sql = new RuleSql(rules, QueryCompilationContext, provider, context.Database.IsSqlite());
        foreach (IForeignKey side in query.Nodes().OfType<EntityQueryRootExpression>().SelectMany(root => LinkCheck.GuardedSides(root.EntityType, rules)))
        {
            ActorParameters.RequireSystem(
                QueryCompilationContext, side.PrincipalEntityType.ClrType, $"{side.DeclaringEntityType.Name} would reveal the keys of hidden rows. Query through the collections that it links.");
        }

        bool scoped = true;
        query = BulkGuard.Apply(query, rules, QueryCompilationContext).Rewrite(node =>
        {
            bool lifts = node is MethodCallExpression { Method.Name: nameof(RuleMarkers.Unscoped) } call && call.Method.DeclaringType == typeof(RuleMarkers);
            scoped &= !lifts;
            return lifts ? ((MethodCallExpression)node).Arguments[0] : null;
        });

        return provider.Process(query).Rewrite(node => node switch
        {
            EntityQueryRootExpression root when scoped => Scope(root, rules, sql),
            MethodCallExpression { Arguments: [var row, ..] } call when call.Method.DeclaringType == typeof(RuleMarkers) =>
                Expand(row, [.. call.Arguments.Skip(1).Select(argument => ((ConstantExpression)argument).Value)], sql, scoped),
            _ => null,
        });
    }

    private static Expression Scope(EntityQueryRootExpression root, ModelRules rules, RuleSql sql)
    {
        IEntityType entity = root.EntityType;
        if (entity.ClrType == typeof(HistoryRecord) || rules.IsUnmappedCopy(entity))
        {
            throw new InvalidOperationException($"This query would read {entity.ClrType.Name} past its rules. Use the type's own set, FromSql on that set, or HistoryOfAsync.");
        }

        return rules.Guards(entity) ? RuleMarkers.Where(root, row => sql.Allows(entity, row, [Access.Read])) : root;
    }

    private Expression Expand(Expression row, object?[] arguments, RuleSql sql, bool scoped)
    {
        while (row is IncludeExpression include)
        {
            row = include.EntityExpression;
        }

        IEntityType entity = context.Model.FindEntityType(row.Type)
            ?? throw new InvalidOperationException($"AllowedTo needs a query of entities, and {row.Type.Name} is not one. Call it before Select.");
        switch (arguments)
        {
            case [int rule]:
                return sql.Holds(entity, row, rule);
            case [RuleKind kind, string field]:
                return sql.FieldAllows(entity, row, kind, field);
        }

        // In a scoped query the row has passed the read rules already.
        Access[] parts = [.. ((string)arguments[0]!).Split('|').Select(Access.Named)];
        return sql.Allows(entity, row, scoped ? [.. parts.Except([Access.Read])] : [.. parts.Union([Access.Read])]);
    }

    internal sealed class Factory(IQueryTranslationPreprocessorFactory inner, QueryTranslationPreprocessorDependencies dependencies, DbContext context)
        : IQueryTranslationPreprocessorFactory
    {
        public QueryTranslationPreprocessor Create(QueryCompilationContext queryCompilationContext) =>
            new ScopingPreprocessor(inner.Create(queryCompilationContext), dependencies, queryCompilationContext, context);
    }
}
