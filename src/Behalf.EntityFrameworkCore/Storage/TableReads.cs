using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>
/// Changes what the FROM of one of Behalf's own queries reads, as its tags ask. LINQ has no way to say these things.
/// </summary>
internal sealed class TableReads(ISet<string> tags, ISqlGenerationHelper sql, Dialect dialect) : ExpressionVisitor
{
    /// <summary>Read the table that a save writes, not the view, function or SQL that the app's queries use.</summary>
    public const string TablesTag = "Behalf: from the tables";

    /// <summary>Read the latest version of the queried rows, not the transaction's snapshot.</summary>
    public const string LatestTag = "Behalf: the latest rows";

    /// <summary>The same, where they are asked for by primary key.</summary>
    public const string LatestByKeyTag = "Behalf: the latest rows, by key";

    /// <summary>Read the latest version of owned and related rows too.</summary>
    public const string LatestRelatedTag = "Behalf: the latest related rows";

    /// <summary>Lock the one row that the query finds.</summary>
    public const string LockTag = "Behalf: with a lock";

    private bool _isInSubquery;

    protected override Expression VisitExtension(Expression node)
    {
        if (node is TableExpressionBase { Alias: { } alias } and ITableBasedExpression { Table: { } source })
        {
            return SelectFor(source) is { } select
                ? new FromSqlExpression(
                    alias, select.Replace("{", "{{").Replace("}", "}}"), Expression.Constant(Array.Empty<object>()))
                : node;
        }

        // The rules' subqueries lie inside values. They read what the app's lists read.
        bool wasInSubquery = _isInSubquery;
        _isInSubquery |= node is SqlExpression;
        Expression visited = base.VisitExtension(node);
        _isInSubquery = wasInSubquery;
        return visited;
    }

    /// <summary>The table that holds every column of a view, if one does.</summary>
    private static ITable? TableBehind(ITableBase view) => view.EntityTypeMappings
        .SelectMany(mapping => mapping.TypeBase.GetTableMappings())
        .Select(mapping => mapping.Table)
        .FirstOrDefault(table => view.Columns.All(column => ColumnBehind(column, table) is not null));

    private static IColumnBase? ColumnBehind(IColumnBase column, ITableBase table) =>
        column.PropertyMappings
            .Select(mapping => table.FindColumn(mapping.Property))
            .FirstOrDefault(found => found is not null)
            ?? table.FindColumn(column.Name);

    /// <summary>The SELECT that stands for a table, a view or a function, or null to leave it as it is.</summary>
    private string? SelectFor(ITableBase source)
    {
        bool swaps = !_isInSubquery && source is not ITable && tags.Contains(TablesTag);
        ITableBase target = (swaps ? TableBehind(source) : null) ?? source;
        string? clause = LatestRowsClause(target);
        if (target is not (ITable or IView) || (target == source && clause is null))
        {
            return null;
        }

        IEnumerable<string> columns = source.Columns.Select(column =>
            $"{sql.DelimitIdentifier(ColumnBehind(column, target)!.Name)} AS {sql.DelimitIdentifier(column.Name)}");
        return $"SELECT {string.Join(", ", columns)} FROM {sql.DelimitIdentifier(target.Name, target.Schema)}{clause}";
    }

    private string? LatestRowsClause(ITableBase table)
    {
        bool holdsQueriedRows = !_isInSubquery
            && table.EntityTypeMappings.Any(mapping => mapping.TypeBase is IEntityType entity && !entity.IsOwned());
        if (holdsQueriedRows && (tags.Contains(LatestTag) || tags.Contains(LatestByKeyTag)))
        {
            return dialect.LatestRowsClause(byPrimaryKey: table is ITable && tags.Contains(LatestByKeyTag));
        }

        return tags.Contains(LatestRelatedTag) ? dialect.LatestRowsClause(byPrimaryKey: false) : null;
    }

    internal sealed class Factory(
        IRelationalParameterBasedSqlProcessorFactory inner,
        RelationalParameterBasedSqlProcessorDependencies dependencies,
        Dialect dialect)
        : IRelationalParameterBasedSqlProcessorFactory
    {
        public RelationalParameterBasedSqlProcessor Create(RelationalParameterBasedSqlProcessorParameters parameters) =>
            new Processor(inner.Create(parameters), dependencies, parameters, dialect);
    }

    private sealed class Processor(
        RelationalParameterBasedSqlProcessor inner,
        RelationalParameterBasedSqlProcessorDependencies dependencies,
        RelationalParameterBasedSqlProcessorParameters parameters,
        Dialect dialect)
        : RelationalParameterBasedSqlProcessor(dependencies, parameters)
    {
        public override Expression Process(Expression queryExpression, ParametersCacheDecorator parametersDecorator)
        {
            if (queryExpression is SelectExpression { Tags: var tags }
                && tags.Overlaps([TablesTag, LatestTag, LatestByKeyTag]))
            {
                queryExpression = new TableReads(tags, Dependencies.SqlGenerationHelper, dialect)
                    .Visit(queryExpression);
            }

            Expression finished = inner.Process(queryExpression, parametersDecorator);
            return queryExpression is SelectExpression query && query.Tags.Contains(LockTag)
                ? WithLock((SelectExpression)finished)
                : finished;
        }

        // The limit is the last thing that a provider writes. A key names one row, and two would show that it does not.
        private SelectExpression WithLock(SelectExpression select) => select.Update(
            select.Tables, select.Predicate, select.GroupBy, select.Having, select.Projection, select.Orderings,
            select.Offset, limit: new SqlFragmentExpression($"2 {dialect.LockingClause}"));
    }
}
