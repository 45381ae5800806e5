using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>The table that an item of a query comes from, once EF Core has expanded its navigations.</summary>
/// <remarks>Only a few operators are followed. Past any other, the origin is unknown, and so null.</remarks>
internal abstract record RowOrigin
{
    public static RowOrigin? OfItemsIn(Expression rows)
    {
        // A root of another class, such as FromSql or a table's past, may hold rows that the table does not.
        if (rows.GetType() == typeof(EntityQueryRootExpression))
        {
            return new Row((EntityQueryRootExpression)rows);
        }

        if (rows is not MethodCallExpression call || call.Method.DeclaringType != typeof(Queryable))
        {
            return null;
        }

        return (call.Method.Name, call.Arguments) switch
        {
            ("Where" or "OrderBy" or "OrderByDescending" or "ThenBy" or "ThenByDescending", [var source, var lambda])
                when LambdaIn(lambda) is { Parameters.Count: 1 } => OfItemsIn(source),
            ("Skip" or "Take", [var source, _]) => OfItemsIn(source)?.Settled(mayBeMissing: false),
            ("Join", [var outer, var inner, _, _, var result]) when MakesPair(result) =>
                new Pair(OfItemsIn(outer), OfItemsIn(inner)),
            ("LeftJoin", [var outer, var inner, _, _, var result]) when MakesPair(result) =>
                new Pair(OfItemsIn(outer), OfItemsIn(inner)?.Settled(mayBeMissing: true)),
            _ => null,
        };
    }

    public static LambdaExpression? LambdaIn(Expression argument) =>
        argument is UnaryExpression { NodeType: ExpressionType.Quote, Operand: LambdaExpression lambda }
            ? lambda
            : null;

    /// <summary>Whether the result of a join is just its two sides, as EF Core pairs them.</summary>
    public static bool MakesPair(Expression result) =>
        LambdaIn(result) is { Body: NewExpression pair } lambda
        && pair.Arguments.SequenceEqual(lambda.Parameters)
        && pair.Type == TransparentIdentifierFactory.Create(lambda.Parameters[0].Type, lambda.Parameters[1].Type);

    /// <summary>The same origin, past a point at which it matters which rows the table gave.</summary>
    public abstract RowOrigin Settled(bool mayBeMissing);

    /// <summary>One row of a table.</summary>
    public sealed record Row(EntityQueryRootExpression Table) : RowOrigin
    {
        /// <summary>Whether dropping the row here comes to the same as dropping it at the table.</summary>
        public bool CanStillBeDropped { get; init; } = true;

        /// <summary>Whether an outer join may have put null in its place.</summary>
        public bool MayBeMissing { get; init; }

        public override RowOrigin Settled(bool mayBeMissing) =>
            this with { CanStillBeDropped = false, MayBeMissing = MayBeMissing || mayBeMissing };
    }

    /// <summary>The two sides of a join, as EF Core pairs them.</summary>
    public sealed record Pair(RowOrigin? Outer, RowOrigin? Inner) : RowOrigin
    {
        public override RowOrigin Settled(bool mayBeMissing) =>
            new Pair(Outer?.Settled(mayBeMissing), Inner?.Settled(mayBeMissing));
    }
}
