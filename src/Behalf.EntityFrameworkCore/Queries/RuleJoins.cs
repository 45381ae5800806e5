using System.Linq.Expressions;
using System.Reflection;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>A table, and the parameter that stands for its row in a test.</summary>
internal sealed record TableRow(IEntityType Entity, ParameterExpression Row);

/// <summary>The parents that one table's read rules look at.</summary>
/// <remarks>They are joined, as in a hand-written query, so that the database may start from either table.</remarks>
internal sealed class RuleJoins(TableRow first)
{
    private readonly List<Join> _joins = [];

    /// <summary>The table's own row, then each joined parent.</summary>
    public TableRow[] Rows => [first, .. _joins.Select(join => new TableRow(join.Root.EntityType, join.Parent))];

    public IEnumerable<EntityQueryRootExpression> Roots => _joins.Select(join => join.Root);

    /// <summary>The joined parent of a row, or null where only a subquery can reach it.</summary>
    public ParameterExpression? ParentOf(Expression owner, IForeignKey key)
    {
        TableRow? child = Array.Find(Rows, table => table.Row == owner.WithoutCasts());
        if (child is null || !key.DeclaringEntityType.IsAssignableFrom(child.Entity))
        {
            return null;
        }

        Join? join = _joins.Find(known => known.Child == child.Row && known.Key == key);
        if (join is null)
        {
            IEntityType parent = key.PrincipalEntityType;
            join = new(child.Row, key, new(parent), Parameter(parent.ClrType, "parent"));
            _joins.Add(join);
        }

        return join.Parent;
    }

    /// <summary>The items of a query that pass a test over <see cref="Rows"/>.</summary>
    /// <param name="items">The table, or a join of which it is the inner side.</param>
    /// <param name="test">The test.</param>
    public Expression Where(Expression items, Expression test)
    {
        bool isTable = items is EntityQueryRootExpression;
        ParameterExpression whole = isTable ? first.Row : Parameter(RuleMarkers.ItemType(items), "pair");
        var joined = new JoinedRows(items, whole, new() { [whole] = whole });
        joined.Paths[first.Row] = isTable ? whole : Field(whole, "Inner");
        foreach (Join join in _joins)
        {
            joined = joined.With(join);
        }

        ParameterExpression item = joined.Item;
        LambdaExpression predicate = Lambda(test.Rewrite(joined.Paths.GetValueOrDefault), item);
        Expression passing = Call(QueryableMethods.Where.MakeGenericMethod(item.Type), joined.Query, Quote(predicate));
        if (_joins.Count == 0)
        {
            return passing;
        }

        MethodInfo select = QueryableMethods.Select.MakeGenericMethod(item.Type, whole.Type);
        return Call(select, passing, Quote(Lambda(joined.Paths[whole], item)));
    }

    private sealed record Join(
        ParameterExpression Child, IForeignKey Key, EntityQueryRootExpression Root, ParameterExpression Parent);

    /// <summary>A query whose items are nested pairs of rows, with the path from such an item to each row.</summary>
    private sealed record JoinedRows(
        Expression Query, ParameterExpression Item, Dictionary<Expression, Expression> Paths)
    {
        public JoinedRows With(Join join)
        {
            Type pair = TransparentIdentifierFactory.Create(Item.Type, join.Parent.Type);
            FieldInfo outer = pair.GetField("Outer")!;
            FieldInfo inner = pair.GetField("Inner")!;
            Expression near = Paths[join.Child].CreateKeyValuesExpression(join.Key.Properties, makeNullable: true);
            Expression far = join.Parent.CreateKeyValuesExpression(
                join.Key.PrincipalKey.Properties, makeNullable: true);
            Expression both = New(pair.GetConstructors().Single(), [Item, join.Parent], outer, inner);
            Expression query = Call(
                QueryableMethods.LeftJoin.MakeGenericMethod(Item.Type, join.Parent.Type, near.Type, pair),
                Query,
                join.Root,
                Quote(Lambda(near, Item)),
                Quote(Lambda(far, join.Parent)),
                Quote(Lambda(both, Item, join.Parent)));

            ParameterExpression next = Parameter(pair, "joined");
            var paths = Paths.ToDictionary(path => path.Key, path => path.Value.Replace(Item, Field(next, outer)));
            paths[join.Parent] = Field(next, inner);
            return new(query, next, paths);
        }
    }
}
