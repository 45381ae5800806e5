using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>The tests of a table that no navigation leads to. A row's peers there are those whose rank is its size.</summary>
internal sealed class Tables(Type type)
{
    private MethodCallExpression Rows => Call(typeof(Policy<Member, Row>), "Rows", [type]);

    /// <summary><c>Rows().Any(other => other.Rank == row.Size &amp;&amp; test)</c></summary>
    public Clause AnyPeer(Clause each) => Over(
        row => Linq("Any", Rows, Each(other => AndAlso(IsPeer(other, row), each.Write(other)))),
        (who, place, against) => PeersOf(place, who).Any(other => each.Holds(who, other, against)));

    public Clause AllPeers(Clause each) => Over(
        row => Linq("All", Linq("Where", Rows, Each(other => IsPeer(other, row))), Each(each.Write)),
        (who, place, against) => PeersOf(place, who).All(other => each.Holds(who, other, against)));

    public Clause PeersReach(int count) => Over(
        row => GreaterThanOrEqual(Linq("Count", Rows, Each(other => IsPeer(other, row))), Constant(count)),
        (who, place, _) => PeersOf(place, who).Count() >= count);

    /// <summary><c>Rows().Where(test).Select(other => other.Rank).Contains(row.Size)</c></summary>
    public Clause RanksIncludeSize(Clause each) => AnyPeer(each) with
    {
        Write = row => Call(
            typeof(Enumerable),
            "Contains",
            [typeof(int?)],
            Call(
                typeof(Enumerable),
                "Select",
                [type, typeof(int?)],
                Linq("Where", Rows, Each(each.Write)),
                Each(other => Property(other, "Rank"))),
            SizeOf(row)),
    };

    private static UnaryExpression SizeOf(Expression row) => Convert(Property(row, "Size"), typeof(int?));

    private static BinaryExpression IsPeer(Expression other, Expression row) => Equal(Property(other, "Rank"), SizeOf(row));

    private static Clause Over(Func<Expression, Expression> write, Meaning holds) => new Clause(write, holds).Of(Form.Table);

    /// <summary>A table is read as it was before the save, past its own policy and the app's filters.</summary>
    private IEnumerable<Place> PeersOf(Place place, Asker who)
    {
        World stored = place.Save?.Before ?? place.World;
        World world = who.Outcome(Form.TableAsStored, true) ? stored : who.Afterwards ?? stored;
        return world.Rows.Where(row => type.IsAssignableFrom(row.Type) && world.CanBeQueried(row))
            .Select(row => new Place(row, world))
            .Where(other => other.Rank == place.Size);
    }

    private MethodCallExpression Linq(string method, params Expression[] arguments) =>
        Call(typeof(Enumerable), method, [type], arguments);

    private LambdaExpression Each(Func<Expression, Expression> body)
    {
        ParameterExpression other = Parameter(type, $"other{Kind.Of(type)}");
        return Lambda(body(other), other);
    }
}
