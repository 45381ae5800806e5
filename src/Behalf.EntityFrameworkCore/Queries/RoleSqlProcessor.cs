using System.Linq.Expressions;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>Finishes a query's SQL for one role, once EF Core knows which of the actor's parameters are null.</summary>
internal sealed class RoleSqlProcessor(
    RelationalParameterBasedSqlProcessor provider,
    RelationalParameterBasedSqlProcessorDependencies dependencies,
    RelationalParameterBasedSqlProcessorParameters parameters)
    : RelationalParameterBasedSqlProcessor(dependencies, parameters)
{
    public override Expression Process(Expression queryExpression, ParametersCacheDecorator parametersDecorator)
    {
        queryExpression = new ListedTests(Dependencies.SqlExpressionFactory)
            .Expand(queryExpression, parametersDecorator);
        Expression folded = provider.Process(queryExpression, parametersDecorator);
        List<Expression> nodes = folded.Nodes();
        if (nodes.Exists(IsUnfoldedGate))
        {
            folded = provider.Process(FoldJsonIndexes(queryExpression, parametersDecorator), parametersDecorator);
            nodes = folded.Nodes();
            RefuseUnfoldedGates(nodes);
        }

        if (folded is not SelectExpression select)
        {
            return folded;
        }

        return KeepComposed((SelectExpression)queryExpression, (SelectExpression)IdleJoins.Drop(select, nodes));
    }

    /// <summary>A test of the actor that EF Core has passed over. In SQL it would be neither true nor false.</summary>
    private static bool IsUnfoldedGate(Expression node) =>
        node is SqlBinaryExpression { Right: SqlConstantExpression { Value: null } } test
        && test.OperatorType is ExpressionType.Equal or ExpressionType.NotEqual
        && ActorParameters.IsOne(test.Left);

    private static void RefuseUnfoldedGates(List<Expression> nodes)
    {
        if (nodes.Exists(IsUnfoldedGate))
        {
            throw new InvalidOperationException(
                "This query reads protected rows in a place where EF Core cannot apply their rules. "
                + "Run that subquery first, and pass its result.");
        }
    }

    /// <summary>EF Core does not look into the index of a JSON array, so each is given to it apart.</summary>
    private Expression FoldJsonIndexes(Expression query, ParametersCacheDecorator values)
    {
        PathSegment Fold(PathSegment step) =>
            step.ArrayIndex is { } index ? new((SqlExpression)provider.Process(index, values)) : step;

        JsonScalarExpression FoldPath(JsonScalarExpression json) =>
            new(json.Json, [.. json.Path.Select(Fold)], json.Type, json.TypeMapping, json.IsNullable);

        return query.RewriteUpwards(node => node is JsonScalarExpression json ? FoldPath(json) : node);
    }

    /// <summary>
    /// EF Core sends a FromSql with no condition as it was written. But this query's rows will be read by position,
    /// so where its rules have folded away, it must stay a SELECT that lists its columns.
    /// </summary>
    private SelectExpression KeepComposed(SelectExpression compiled, SelectExpression folded)
    {
        if (!folded.IsNonComposedFromSql() || compiled.IsNonComposedFromSql())
        {
            return folded;
        }

        ISqlExpressionFactory sql = Dependencies.SqlExpressionFactory;
        SqlExpression one = sql.ApplyDefaultTypeMapping(sql.Constant(1));
        return folded.WithPredicate(new SqlBinaryExpression(
            ExpressionType.Equal, one, one, typeof(bool), Dependencies.TypeMappingSource.FindMapping(typeof(bool))));
    }

    internal sealed class Factory(
        IRelationalParameterBasedSqlProcessorFactory inner,
        RelationalParameterBasedSqlProcessorDependencies dependencies)
        : IRelationalParameterBasedSqlProcessorFactory
    {
        public RelationalParameterBasedSqlProcessor Create(RelationalParameterBasedSqlProcessorParameters parameters) =>
            new RoleSqlProcessor(inner.Create(parameters), dependencies, parameters);
    }
}
