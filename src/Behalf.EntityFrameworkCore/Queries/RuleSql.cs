using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>Gives one query the predicates of its rules, ready for translation.</summary>
/// <param name="scope">The query.</param>
/// <param name="provider">The preprocessor that has prepared the rest of the query.</param>
internal sealed class RuleSql(QueryScope scope, QueryTranslationPreprocessor provider)
{
    private readonly HashSet<Expression> _accountedFor = new(ReferenceEqualityComparer.Instance);

    /// <summary>Whether a table has been given its read rules, or is one that a rule reads as stored.</summary>
    public bool AccountsFor(EntityQueryRootExpression table) => _accountedFor.Contains(table);

    /// <summary>Keeps the items of a table, or of the join that reads it, in which its row is readable.</summary>
    public Expression Readable(Expression items, EntityQueryRootExpression table, bool mayJoin, ImpliedReads implied)
    {
        _accountedFor.Add(table);
        if (implied.AreReadable(table))
        {
            return items;
        }

        ParameterExpression row = Parameter(table.EntityType.ClrType, "row");
        var joins = new RuleJoins(new(table.EntityType, row));
        var sql = new AccessSql(scope, mayJoin ? joins : null)
        {
            ReadableParents = (row, implied.KeysToReadableParents(table)),
        };
        Expression test = sql.Allows(table.EntityType, row, [Access.Read]);

        _accountedFor.UnionWith(joins.Roots);
        return joins.Where(items, Prepare(joins.Rows, test));
    }

    public Expression Allows(IEntityType entity, Expression row, Access[] parts) =>
        OnRow(entity, row, (sql, subject) => sql.Allows(entity, subject, parts));

    public Expression AllowsUpdateOf(IEntityType entity, Expression row, string[] fields) =>
        OnRow(entity, row, (sql, subject) => sql.AllowsUpdateOf(entity, subject, fields));

    public Expression FieldAllows(IEntityType entity, Expression row, RuleKind kind, string field) =>
        OnRow(entity, row, (sql, subject) => sql.FieldAllows(entity, subject, kind, field));

    public Expression Holds(MappedRule rule, Expression row, int? part = null) =>
        OnRow(rule.Type.Entity, row, (sql, subject) => sql.Holds(rule, subject, part));

    private static MethodCallExpression AllUnfiltered(TableRow table, Expression test)
    {
        Type[] row = [table.Row.Type];
        Expression rows = Call(
            typeof(EntityFrameworkQueryableExtensions),
            nameof(EntityFrameworkQueryableExtensions.IgnoreQueryFilters),
            row,
            new EntityQueryRootExpression(table.Entity));
        return Call(QueryableMethods.All.MakeGenericMethod(row), rows, Quote(Lambda(test, table.Row)));
    }

    private static Expression TestInside(Expression all, TableRow table)
    {
        // Anything but the bare table means that EF Core has added a join, which has no place outside this query.
        if (all is MethodCallExpression { Arguments: [EntityQueryRootExpression, UnaryExpression quoted] }
            && quoted.Operand is LambdaExpression test)
        {
            return test.Body.Replace(test.Parameters[0], table.Row);
        }

        throw new PolicyException(
        [
            $"A rule reads a relation of {table.Entity.ShortName()} in a way that cannot become SQL. "
            + "Use plain paths, Any and All.",
        ]);
    }

    private Expression OnRow(IEntityType entity, Expression row, Func<AccessSql, Expression, Expression> build)
    {
        ParameterExpression subject = Parameter(entity.ClrType, "row");
        Expression test = build(new AccessSql(scope, joins: null), subject);
        return Prepare([new(entity, subject)], test).Replace(subject, row);
    }

    /// <summary>
    /// Has the provider prepare a test as it would any other, by putting it in a query of its own and taking it out
    /// again. The app's filters are off, so that rules see the data as stored.
    /// </summary>
    private Expression Prepare(TableRow[] tables, Expression test)
    {
        Expression query = tables.Reverse().Aggregate(test, (inner, table) => AllUnfiltered(table, inner));
        Expression prepared = tables.Aggregate(provider.Process(query), TestInside);
        _accountedFor.UnionWith(prepared.Nodes().OfType<EntityQueryRootExpression>());
        return prepared;
    }
}
