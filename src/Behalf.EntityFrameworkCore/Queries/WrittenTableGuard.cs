using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>
/// Checks the statement that a bulk write has become: it writes the expected table, and has the rules on it.
/// </summary>
/// <remarks>
/// EF Core moves a query that is too complex for UPDATE or DELETE into a subquery, rules and all. A database that waits
/// for a row's lock looks again only at the written row, so there the rules must stand on that row as well.
/// </remarks>
internal sealed class WrittenTableGuard(
    QueryTranslationPostprocessor provider,
    QueryTranslationPostprocessorDependencies dependencies,
    QueryCompilationContext compilation,
    DbContext context)
    : QueryTranslationPostprocessor(dependencies, compilation)
{
    private static readonly ConditionalWeakTable<QueryCompilationContext, Expected> Writes = [];

    public static void Expect(QueryCompilationContext compilation, BulkWrite write, QueryScope scope, RuleSql sql) =>
        Writes.AddOrUpdate(compilation, new(write, scope.Rules, sql));

    public override Expression Process(Expression query)
    {
        if (!Writes.TryGetValue(QueryCompilationContext, out Expected? expected))
        {
            return provider.Process(query);
        }

        Expression statement = provider.Process(query switch
        {
            UpdateExpression update =>
                update.Update(Guard(update.SelectExpression, update.Table, expected), update.ColumnValueSetters),
            DeleteExpression delete =>
                delete.Update(delete.Table, Guard(delete.SelectExpression, delete.Table, expected)),
            _ => throw expected.Write.UnknownRows(),
        });
        return statement is DeleteExpression finished && expected.Rules.Dialect.Queries.DeleteCannotReadItsTable
            ? ReadingFromCopies(finished)
            : statement;
    }

    private static void RefuseUnexpected(TableExpression written, Expected expected)
    {
        IEntityType[] stored =
            [.. written.Table.EntityTypeMappings.Select(mapping => mapping.TypeBase.ContainingEntityType)];
        bool isExpected = stored.Any(type => type.Family() == expected.Write.Entity?.Family());
        if (!isExpected && stored.Any(type => BulkGuard.Watches(expected.Rules, type)))
        {
            throw expected.Write.UnknownRows();
        }
    }

    /// <summary>
    /// Whether the rules are in the statement's own WHERE. Each holds for system, so each has a parameter.
    /// </summary>
    private static bool HasRules(SelectExpression rows)
    {
        bool found = false;
        rows.Predicate?.Rewrite(node =>
        {
            found |= ActorParameters.IsOne(node);
            return node as SelectExpression;
        });
        return found;
    }

    private SelectExpression Guard(SelectExpression rows, TableExpression written, Expected expected)
    {
        RefuseUnexpected(written, expected);
        if (expected.Write.Entity is not { } entity || !expected.Rules.Guards(entity) || HasRules(rows))
        {
            return rows;
        }

        Expression Allows(Expression row) => expected.Write.Deletes
            ? expected.Sql.Allows(entity, row, Access.Delete.WithRead)
            : Expression.AndAlso(
                expected.Sql.Allows(entity, row, [Access.Read]),
                expected.Sql.AllowsUpdateOf(entity, row, expected.Write.FieldNames));

        var all = new EntityQueryRootExpression(entity);
        Expression allowed = RuleMarkers.Where(all, Allows);
        var translated = (ShapedQueryExpression)context
            .GetService<IQueryableMethodTranslatingExpressionVisitorFactory>()
            .Create(QueryCompilationContext)
            .Translate(allowed);

        ISqlExpressionFactory sql = context.GetService<ISqlExpressionFactory>();
        if (new WrittenRowTest(sql, written).Of(translated, entity) is not { } test)
        {
            return rows;
        }

        return rows.WithPredicate(rows.Predicate is null ? test : sql.AndAlso(rows.Predicate, test));
    }

    /// <summary>A rule may come back to the table through a relation.</summary>
    private Expression ReadingFromCopies(DeleteExpression delete)
    {
        TableExpression written = delete.Table;
        string name = context.GetService<ISqlGenerationHelper>().DelimitIdentifier(written.Name, written.Schema);
        string copy = $"SELECT * FROM {name}".Replace("{", "{{").Replace("}", "}}");
        bool IsSecondUse(TableExpression read) => read.Table == written.Table && read.Alias != written.Alias;
        return delete.Rewrite(node => node is TableExpression read && IsSecondUse(read)
            ? new FromSqlExpression(read.Alias, copy, Expression.Constant(Array.Empty<object>()))
            : null);
    }

    internal sealed class Factory(IQueryTranslationPostprocessorFactory inner, DbContext context)
        : IQueryTranslationPostprocessorFactory
    {
        public QueryTranslationPostprocessor Create(QueryCompilationContext queryCompilationContext) =>
            new WrittenTableGuard(
                inner.Create(queryCompilationContext),
                context.GetService<QueryTranslationPostprocessorDependencies>(),
                queryCompilationContext,
                context);
    }

    private sealed record Expected(BulkWrite Write, ModelRules Rules, RuleSql Sql);
}
