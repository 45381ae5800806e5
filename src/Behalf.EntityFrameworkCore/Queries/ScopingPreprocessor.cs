using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>Adds the read rules to every table that a query touches.</summary>
/// <remarks>
/// They go in after EF Core has expanded navigations and applied the app's filters. By then each Include, join and
/// subquery is a query root, IgnoreQueryFilters has had its say, and the roots that a rule adds are filtered by
/// nothing. The result is cached for all actors, so what depends on the actor is a parameter.
/// </remarks>
internal sealed class ScopingPreprocessor(
    QueryTranslationPreprocessor provider,
    QueryTranslationPreprocessorDependencies dependencies,
    QueryCompilationContext compilation,
    DbContext context)
    : QueryTranslationPreprocessor(dependencies, compilation)
{
    public override Expression Process(Expression query)
    {
        var scope = new QueryScope(ModelRules.Of(context), QueryCompilationContext);
        var sql = new RuleSql(scope, provider);
        bool isBehalfsOwn = query.Nodes().Exists(RuleMarkers.IsUnscoped);
        query = query.RewriteUpwards(RuleMarkers.Normalize);
        if (isBehalfsOwn)
        {
            return provider.Process(query).RewriteUpwards(new MarkerSql(scope, sql, rowsAreReadable: false).Expand);
        }

        var fields = new FieldGuard(scope, sql);
        FrozenResults.Refuse(query, scope);
        CloseLinkTables(query, scope);
        query = query.RewriteUpwards(node => NarrowJudgedRows(node, scope));
        query = fields.Inspect(query);
        BulkWrite? write = BulkWrite.Find(query, scope);
        if (write is not null)
        {
            query = new BulkGuard(scope, write).Apply();
            WrittenTableGuard.Expect(QueryCompilationContext, write, scope, sql);
            fields.Inspect(write);
        }

        query = provider.Process(query);
        QueryNodeCheck.RefuseOpaqueNodes(query, scope);
        if (IsAnotherExtensions(provider))
        {
            fields.InspectFinished(query);
        }

        if (fields.IsUnenforced && PolicyHost.Of(context).Policies.IsStrict)
        {
            throw new InvalidOperationException(
                "This query reads a hidden field or runs raw SQL, and was compiled where Strict() cannot check who "
                + "runs it. Run it through its context.");
        }

        query = AddRules(query, scope, sql, fields, writes: write is not null);
        QueryNodeCheck.RefuseUnscopedTables(query, scope, sql);
        return query;
    }

    private static Expression AddRules(Expression query, QueryScope scope, RuleSql sql, FieldGuard fields, bool writes)
    {
        // A bulk write keeps each rule on its own table, where a database that has waited for a lock looks again.
        var implied = new ImpliedReads(scope.Rules);
        query = writes ? query : implied.Inspect(query);
        var forms = new TableForms(query, writes);
        var markers = new MarkerSql(scope, sql, rowsAreReadable: true);
        Expression Readable(Expression items, EntityQueryRootExpression table) =>
            scope.Rules.Guards(table.EntityType)
                ? forms.InPlaceOf(table, sql.Readable(items, table, forms.MayJoin, implied))
                : items;

        // Whatever the rows come from, be it a table, a view, SQL, a function or a table's past, they are judged by
        // the columns that they have there.
        return query.RewriteUpwards(node =>
        {
            if (node is EntityQueryRootExpression table)
            {
                RefuseClosedTable(table.EntityType, scope);
                return forms.IsTestedAfterJoin(table) ? table : Readable(table, table);
            }

            return forms.TestedAfter(node) is { } inner ? Readable(node, inner) : markers.Expand(fields.Expand(node));
        });
    }

    private bool IsAnotherExtensions(QueryTranslationPreprocessor preprocessor) =>
        preprocessor.GetType() != typeof(RelationalQueryTranslationPreprocessor)
        && preprocessor.GetType().Assembly.GetName().Name != context.Database.ProviderName;

    private static Expression NarrowJudgedRows(Expression node, QueryScope scope) =>
        node is MethodCallExpression { Arguments: [var rows, var test] } where && RuleMarkers.IsAccessTest(test)
        && scope.Model.FindEntityType(RuleMarkers.ItemType(where)) is { BaseType: not null } subtype
            ? where.Update(null, [new CastRows(subtype).Narrow(rows), test])
            : node;

    /// <summary>
    /// A join table without a class has no policy. Only a collection may lead others than system to it.
    /// </summary>
    private static void CloseLinkTables(Expression query, QueryScope scope)
    {
        foreach (EntityQueryRootExpression table in query.Nodes().OfType<EntityQueryRootExpression>())
        {
            IEntityType entity = table.EntityType;
            if (entity.IsPropertyBag && scope.Rules.DutiesOf(entity) is { IsLink: true } link)
            {
                scope.Parameters.RequireSystem(
                    link.GuardedKeys[0].PrincipalEntityType.ClrType,
                    $"{entity.Name} would reveal the keys of hidden rows. "
                    + "Query through the collections that it links.");
            }
        }
    }

    private static void RefuseClosedTable(IEntityType entity, QueryScope scope)
    {
        if (TrailingRow.Is(entity))
        {
            throw new InvalidOperationException(
                $"Only Behalf reads the table {entity.GetTableName()}. Its size and age are metrics.");
        }

        if (entity.ClrType == typeof(HistoryRecord) || scope.Rules.IsUnmappedCopy(entity))
        {
            throw new InvalidOperationException(
                $"This query would read {entity.ClrType.Name} past its rules. "
                + "Use the type's own set, FromSql on that set, or HistoryOfAsync.");
        }
    }

    internal sealed class Factory(IQueryTranslationPreprocessorFactory inner, DbContext context)
        : IQueryTranslationPreprocessorFactory
    {
        public QueryTranslationPreprocessor Create(QueryCompilationContext queryCompilationContext) =>
            new ScopingPreprocessor(
                inner.Create(queryCompilationContext),
                context.GetService<QueryTranslationPreprocessorDependencies>(),
                queryCompilationContext,
                context);
    }
}
