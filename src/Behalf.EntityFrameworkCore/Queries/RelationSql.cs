using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;
using static Behalf.Conditions.ExpressionTrees;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>Reads a rule's paths through related rows, so that a path through a missing row is null.</summary>
/// <remarks>EF Core would use inner joins, which drop the row, or give a default value in the place of null.</remarks>
internal sealed class RelationSql(MemberResolver members, RuleJoins? joins)
{
    private static readonly Dictionary<string, string> PicksOrNull = new()
    {
        ["First"] = "FirstOrDefault",
        ["FirstOrDefault"] = "FirstOrDefault",
        ["Last"] = "LastOrDefault",
        ["LastOrDefault"] = "LastOrDefault",
        ["Single"] = "SingleOrDefault",
        ["SingleOrDefault"] = "SingleOrDefault",
    };

    public static BinaryExpression HasValue(Expression row, IProperty property)
    {
        Type type = property.ClrType.OrNull();
        return NotEqual(MappedPath.Read(row, property, type), Constant(null, type));
    }

    /// <summary>Holds where the row that a Follow leads to exists, and passes a test.</summary>
    public Expression Exists(Expression row, FollowedParent followed, Func<Expression, Expression> test)
    {
        var hop = new Hop(Step: row, Owner: row, followed.ForeignKey, followed.IsOnDependent);
        return Joined(hop) is { } parent
            ? AndAlso(IsThere(parent, hop.Key), test(parent))
            : RuleMarkers.Apply(nameof(Queryable.Any), Related(hop), test);
    }

    /// <summary>Holds where each row on the way of a path exists, and what the path leads to passes a test.</summary>
    public Expression Exists(Expression path, Func<Expression, Expression> test)
    {
        if (FirstHop(path) is not { } hop)
        {
            return test(path);
        }

        if (Joined(hop) is { } parent)
        {
            return AndAlso(IsThere(parent, hop.Key), Exists(path.Replace(hop.Step, parent), test));
        }

        Expression RestExists(Expression other) => Exists(path.Replace(hop.Step, other), test);
        return RuleMarkers.Apply(nameof(Queryable.Any), Related(hop), RestExists);
    }

    /// <summary>Rewrites each path in a test that goes through another row.</summary>
    public Expression ReadPaths(Expression test) =>
        test.Rewrite(node => ComparedWithNull(node) ?? TypeTest(node) ?? ThroughPickedItem(node) ?? ThroughHop(node));

    private static BinaryExpression IsThere(Expression parent, IForeignKey key) =>
        HasValue(parent, key.PrincipalKey.Properties[0]);

    /// <summary>The row at the other end of a hop, as a query.</summary>
    private static Expression Related(Hop hop)
    {
        (IForeignKey key, bool goesUp) = (hop.Key, hop.GoesUp);
        IEntityType target = goesUp ? key.PrincipalEntityType : key.DeclaringEntityType;
        IReadOnlyList<IProperty> near = goesUp ? key.Properties : key.PrincipalKey.Properties;
        IReadOnlyList<IProperty> far = goesUp ? key.PrincipalKey.Properties : key.Properties;
        return RuleMarkers.Where(new EntityQueryRootExpression(target), other =>
        {
            Expression Match(IProperty mine, IProperty theirs) =>
                QueryParts.AreEqual(MappedPath.Read(other, theirs), MappedPath.Read(hop.Owner, mine));
            Expression matches = near.Zip(far, Match).Aggregate(AndAlso);

            // The key of a missing row is null, and must not find the rows that belong to none.
            return goesUp ? matches : AndAlso(HasValue(hop.Owner, near[0]), matches);
        });
    }

    /// <summary>Such as <c>row.Parent == null</c>.</summary>
    private Expression? ComparedWithNull(Expression node)
    {
        if (node is not BinaryExpression pair || !pair.IsEquality())
        {
            return null;
        }

        Expression path = pair.Left.IsNullConstant() ? pair.Right : pair.Left;
        Expression other = path == pair.Left ? pair.Right : pair.Left;
        bool isObject = members.TypeOf(path) is not null || path.Type.IsCollection();
        if (!other.IsNullConstant() || !isObject || FirstHop(path) is null)
        {
            return null;
        }

        Expression isSet = Exists(path, end =>
            end is ParameterExpression ? Constant(true) : NotEqual(ReadPaths(end), Constant(null, end.Type)));
        return pair.NodeType == ExpressionType.Equal ? Not(isSet) : isSet;
    }

    /// <summary>Such as <c>row.Parent is Folder</c>.</summary>
    private Expression? TypeTest(Expression node) =>
        node is TypeBinaryExpression test && FirstHop(test.Expression) is not null
            ? Exists(test.Expression, test.Update)
            : null;

    /// <summary>Such as <c>row.Items.First().Price</c>, unless another row comes earlier on the way.</summary>
    private Expression? ThroughPickedItem(Expression path)
    {
        MethodCallExpression? pick = PathSteps.Of(path).SkipLast(1).OfType<MethodCallExpression>()
            .FirstOrDefault(call => call.IsLinq() && PicksOrNull.ContainsKey(call.Method.Name));
        if (pick is null || path.IsCast() || FirstHop(pick) is not null
            || pick.Arguments is [_, not LambdaExpression, ..])
        {
            return null;
        }

        Expression items = pick.Arguments is [var all, var filter]
            ? Linq(nameof(Enumerable.Where), [pick.Type], all, filter)
            : pick.Arguments[0];
        LambdaExpression rest = RestOf(path, after: pick);
        Expression values = Linq(nameof(Enumerable.Select), [pick.Type, rest.ReturnType], ReadInside(items), rest);
        return Linq(PicksOrNull[pick.Method.Name], [rest.ReturnType], values).To(path.Type);
    }

    /// <summary>Such as <c>row.Org.Name</c> or <c>row.Org.Projects.Count()</c>.</summary>
    private Expression? ThroughHop(Expression path)
    {
        if (path.IsCast() || FirstHop(path) is not { } hop)
        {
            return null;
        }

        // The size of a missing parent's collection is null, which a join would turn into zero.
        bool readsCollection = PathSteps.Of(path).SkipLast(1).Any(step => step.Type.IsCollection());
        if (!readsCollection && Joined(hop) is { } parent)
        {
            return ReadPaths(path.Replace(hop.Step, parent));
        }

        LambdaExpression rest = RestOf(path, after: hop.Step);
        Type[] types = [rest.Parameters[0].Type, rest.ReturnType];
        Expression values = Call(typeof(Queryable), nameof(Queryable.Select), types, Related(hop), Quote(rest));
        return Call(typeof(Queryable), nameof(Queryable.FirstOrDefault), [rest.ReturnType], values).To(path.Type);
    }

    /// <summary>What a path reads after one of its steps, in nullable form, for a subquery to select.</summary>
    private LambdaExpression RestOf(Expression path, Expression after)
    {
        // EF Core would apply what follows to the subquery's own rows, and not to the collection that it selects.
        if (path.Type.IsCollection() && path.Type != typeof(byte[]))
        {
            throw new PolicyException([$"'{path}' is another row's collection. Count, sum or search it directly."]);
        }

        ParameterExpression other = Parameter(members.TypeOf(after)?.ClrType ?? after.Type, "other");
        return Lambda(ReadPaths(path.Replace(after, other)).To(path.Type.OrNull()), other);
    }

    private Expression ReadInside(Expression items) =>
        items.Rewrite(node => node is LambdaExpression each ? ReadPaths(each) : null);

    private ParameterExpression? Joined(Hop hop) => hop.GoesUp ? joins?.ParentOf(hop.Owner, hop.Key) : null;

    private Hop? FirstHop(Expression path)
    {
        foreach (Expression step in PathSteps.Of(path))
        {
            if (members.ToOneAt(step) is { } navigation)
            {
                Expression owner = MemberResolver.AccessAt(step)!.Value.Owner;
                owner = owner.Type.IsInterface ? owner.WithoutCasts() : owner;
                return new(step, owner, navigation.ForeignKey, navigation.IsOnDependent);
            }
        }

        return null;
    }

    /// <summary>A step of a path that leads from one row to one other.</summary>
    private sealed record Hop(Expression Step, Expression Owner, IForeignKey Key, bool GoesUp);
}
