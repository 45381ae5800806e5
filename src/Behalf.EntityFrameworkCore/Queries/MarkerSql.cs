using System.Diagnostics;
using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>Replaces each of the <see cref="RuleMarkers"/> with the predicate that it stands for.</summary>
/// <param name="scope">The query.</param>
/// <param name="sql">Its predicates.</param>
/// <param name="rowsAreReadable">Whether the query is scoped, so that its rows have passed the read rules.</param>
internal sealed class MarkerSql(QueryScope scope, RuleSql sql, bool rowsAreReadable)
{
    public Expression Expand(Expression node)
    {
        if (node is not MethodCallExpression call || call.Method.DeclaringType != typeof(RuleMarkers))
        {
            return node;
        }

        Expression row = call.Arguments[0];
        while (Inside(row) is { } inner)
        {
            row = inner;
        }

        object?[] arguments = [.. call.Arguments.Skip(1).Select(argument => ((ConstantExpression)argument).Value)];
        return arguments switch
        {
            [string access] => Expression.AndAlso(IsRow(row), sql.Allows(EntityOf(row), row, PartsOf(access))),
            [string[] fields] => Expression.AndAlso(IsRow(row), sql.AllowsUpdateOf(EntityOf(row), row, fields)),
            [RuleKind kind, string field] => sql.FieldAllows(EntityOf(row), row, kind, field),
            [string entity, int ordinal] => sql.Holds(RuleAt(entity, ordinal), row),
            [string entity, int ordinal, int part] => sql.Holds(RuleAt(entity, ordinal), row, part),
            _ => throw new UnreachableException(),
        };
    }

    /// <summary>A query may hand its rows on as a base type or an interface.</summary>
    private static Expression? Inside(Expression row) => row switch
    {
        IncludeExpression include => include.EntityExpression,
        UnaryExpression cast when cast.IsCast() && cast.Operand.Type.IsAssignableTo(cast.Type) => cast.Operand,
        _ => null,
    };

    /// <summary>An outer join gives null for a missing or hidden row, and a cast lets rows of other types by.</summary>
    private Expression IsRow(Expression row)
    {
        if (row.IsCast() && row.WithoutCasts() is var uncast && !uncast.Type.IsAssignableTo(row.Type))
        {
            return Expression.TypeIs(uncast, row.Type);
        }

        return EntityOf(row).FindPrimaryKey() is { } key
            ? RelationSql.HasValue(row, key.Properties[0])
            : Expression.Constant(true);
    }

    private MappedRule RuleAt(string entity, int ordinal) =>
        scope.Rules.ForReading(scope.Model.FindEntityType(entity)!).RuleAt(ordinal);

    private Access[] PartsOf(string access)
    {
        IEnumerable<Access> parts = access.Split('|').Select(Access.Named);
        return rowsAreReadable ? [.. parts.Except([Access.Read])] : [.. parts.Union([Access.Read])];
    }

    private IEntityType EntityOf(Expression row) => scope.Model.FindEntityType(row.Type)
        ?? throw new InvalidOperationException(
            $"AllowedTo needs a query of entities, and {row.Type.Name} is not one. Call it before Select.");
}
