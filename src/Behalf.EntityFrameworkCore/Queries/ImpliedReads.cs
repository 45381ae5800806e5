using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>Finds the read tests that a query would make twice, because it matches children to their parents.</summary>
/// <remarks>
/// Every table of a query gives readable rows only. So a child that is kept only beside its parent has passed its
/// Follow, and the parent of a child that only Follow can grant is readable. Each join proves one such thing at most,
/// and a subquery relies only on rows outside it, so no two tables can rely on each other.
/// </remarks>
internal sealed class ImpliedReads(ModelRules rules) : ExpressionVisitor
{
    private readonly Dictionary<ParameterExpression, RowOrigin?> _inScope = [];
    private readonly List<KeyLink> _passedFollows = [];
    private readonly List<KeyLink> _readableParents = [];
    private bool _reusesParameter;

    /// <summary>Returns the query with a node of its own for each use of a table, by which to ask about it.</summary>
    public Expression Inspect(Expression query)
    {
        query = query.Rewrite(node => node.GetType() == typeof(EntityQueryRootExpression) ? Copy(node) : null);
        Visit(query);

        // EF Core would take the inner use of such a parameter for the outer one.
        if (_reusesParameter)
        {
            _passedFollows.Clear();
            _readableParents.Clear();
        }

        return query;
    }

    /// <summary>Whether the query takes only readable rows from this table, with no test on it.</summary>
    public bool AreReadable(EntityQueryRootExpression table) =>
        _readableParents.Exists(link => ReferenceEquals(link.Parent.Table, table));

    /// <summary>The keys that name a readable parent, in each row that the query takes from this table.</summary>
    public IForeignKey[] KeysToReadableParents(EntityQueryRootExpression table) =>
        [.. _passedFollows.Where(link => ReferenceEquals(link.Child.Table, table)).Select(link => link.Key)];

    protected override Expression VisitMethodCall(MethodCallExpression call)
    {
        if (call.Method.DeclaringType != typeof(Queryable) || call.Arguments is not [var source, var second, ..])
        {
            return base.VisitMethodCall(call);
        }

        Visit(source);
        if (RowOrigin.LambdaIn(second) is { Parameters: [var item] } lambda)
        {
            RowOrigin? origin = RowOrigin.OfItemsIn(source);
            if (call.Method.Name == nameof(Queryable.Where))
            {
                InspectFilter(lambda.Body, parameter => parameter == item ? origin : null);
            }

            VisitBody(lambda, origin);
        }
        else
        {
            Visit(second);
        }

        if (call is { Method.Name: nameof(Queryable.Join) or nameof(Queryable.LeftJoin), Arguments.Count: 5 })
        {
            InspectJoin(call);
        }

        foreach (Expression argument in call.Arguments.Skip(2))
        {
            Visit(argument);
        }

        return call;
    }

    protected override Expression VisitLambda<T>(Expression<T> lambda)
    {
        VisitBody(lambda, origin: null);
        return lambda;
    }

    private static EntityQueryRootExpression Copy(Expression table) => table switch
    {
        EntityQueryRootExpression { QueryProvider: { } provider } root => new(provider, root.EntityType),
        _ => new(((EntityQueryRootExpression)table).EntityType),
    };

    /// <summary>The values that are equal wherever a test holds.</summary>
    private static IEnumerable<(Expression Left, Expression Right)> EqualIn(Expression test) => test switch
    {
        BinaryExpression { NodeType: ExpressionType.AndAlso } both => EqualIn(both.Left).Concat(EqualIn(both.Right)),
        BinaryExpression { NodeType: ExpressionType.Equal } equal => [(equal.Left, equal.Right)],
        MethodCallExpression { Method.Name: nameof(Equals), Arguments: [var left, var right] } call
            when call.Method.DeclaringType == typeof(object) => PartByPart(left, right),
        _ => [],
    };

    /// <summary>EF Core writes a composite key as an array.</summary>
    private static IEnumerable<(Expression Left, Expression Right)> PartByPart(Expression left, Expression right) =>
        (left, right) is (NewArrayExpression lefts, NewArrayExpression rights)
        && lefts.NodeType == ExpressionType.NewArrayInit && rights.NodeType == ExpressionType.NewArrayInit
            ? lefts.Expressions.Zip(rights.Expressions)
            : [(left, right)];

    private void VisitBody(LambdaExpression lambda, RowOrigin? origin)
    {
        foreach (ParameterExpression parameter in lambda.Parameters)
        {
            _reusesParameter |= !_inScope.TryAdd(parameter, origin);
        }

        Visit(lambda.Body);
        foreach (ParameterExpression parameter in lambda.Parameters)
        {
            _inScope.Remove(parameter);
        }
    }

    /// <summary>A collection is a subquery that keeps the children of a row outside it.</summary>
    private void InspectFilter(Expression test, Func<ParameterExpression, RowOrigin?> filtered)
    {
        (Expression Left, Expression Right)[] equal = [.. EqualIn(test)];
        IEnumerable<(Expression, Expression)> eitherWay = equal.Concat(equal.Select(pair => (pair.Right, pair.Left)));
        _passedFollows.AddRange(
            Links(eitherWay, filtered, _inScope.GetValueOrDefault).Where(link => link.Child.CanStillBeDropped));
    }

    private void InspectJoin(MethodCallExpression join)
    {
        if (RowOrigin.LambdaIn(join.Arguments[2]) is not { } outerKey
            || RowOrigin.LambdaIn(join.Arguments[3]) is not { } innerKey)
        {
            return;
        }

        RowOrigin? Outer(ParameterExpression item) =>
            item == outerKey.Parameters[0] ? RowOrigin.OfItemsIn(join.Arguments[0]) : null;
        RowOrigin? Inner(ParameterExpression item) =>
            item == innerKey.Parameters[0] ? RowOrigin.OfItemsIn(join.Arguments[1]) : null;

        KeyLink? toChild = Links(PartByPart(innerKey.Body, outerKey.Body), Inner, Outer).FirstOrDefault();
        KeyLink? toParent = Links(PartByPart(outerKey.Body, innerKey.Body), Outer, Inner).FirstOrDefault();
        bool dropsUnmatched = join.Method.Name == nameof(Queryable.Join);
        if (toChild is { Child.CanStillBeDropped: true })
        {
            _passedFollows.Add(toChild);
        }
        else if (toParent is { Child.CanStillBeDropped: true } && dropsUnmatched
            && !KeysToReadableParents(toParent.Child.Table).Contains(toParent.Key))
        {
            _passedFollows.Add(toParent);
        }
        else if (toParent is { Parent.CanStillBeDropped: true } && IsGrantedOnlyByParent(toParent))
        {
            _readableParents.Add(toParent);
        }
    }

    private bool IsGrantedOnlyByParent(KeyLink link) =>
        link.Child.Table.EntityType.GetConcreteDerivedTypesInclusive().All(entity =>
            rules.For(entity) is { } type
            && type.Rules.Where(rule => rule.Grants && rule.Governs(Access.Read))
                .All(rule => KeyLink.FollowsForReading(rule, link.Key)));

    private IEnumerable<KeyLink> Links(
        IEnumerable<(Expression OfChild, Expression OfParent)> equal,
        Func<ParameterExpression, RowOrigin?> children,
        Func<ParameterExpression, RowOrigin?> parents)
    {
        List<(RowColumn, RowColumn)> columns = [];
        foreach ((Expression ofChild, Expression ofParent) in equal)
        {
            if (RowColumn.At(ofChild, children) is { } child && RowColumn.At(ofParent, parents) is { } parent)
            {
                columns.Add((child, parent));
            }
        }

        return KeyLink.Among(columns, rules);
    }
}
