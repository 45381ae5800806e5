using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>The tests of a row's children of one kind.</summary>
/// <remarks>Each number is compared so that it does not matter whether a missing parent has null children or none.</remarks>
internal sealed class Collections(Kind kind)
{
    public Clause Any(Clause each) => Over(
        each,
        items => Linq("Any", items, Each(each.Write)),
        (who, place, against) => place.Children(kind).Any(child => each.Holds(who, child, against)));

    public Clause All(Clause each) => Over(
        each,
        items => Linq("All", items, Each(each.Write)),
        (who, place, against) => place.Children(kind).All(child => each.Holds(who, child, against)));

    public Clause AnyAfterWhere(Clause each) => Any(each) with
    {
        Write = row => Linq("Any", Linq("Where", Items(row), Each(each.Write))),
    };

    public Clause AllAfterWhere(Clause filter, Clause each) => All(filter.Not().Or(each)) with
    {
        Write = row => Linq("All", Linq("Where", Items(row), Each(filter.Write)), Each(each.Write)),
    };

    /// <summary><c>children.Select(child => child.OwnerId).Contains(me.Id)</c></summary>
    public Clause OwnersIncludeMe() => Over(
        Clause.Always,
        items => Call(
            typeof(Enumerable),
            "Contains",
            [typeof(int?)],
            Call(typeof(Enumerable), "Select", [kind.Type, typeof(int?)], items, Each(child => Property(child, "OwnerId"))),
            Convert(Property(Clause.Me, "Id"), typeof(int?))),
        (who, place, against) => place.Children(kind).Any(child => who.Me is null ? against : child.OwnerId == who.Me.Id));

    public Clause CountPropertyReaches(int count) => Over(
        Clause.Always,
        items => GreaterThanOrEqual(Property(items, "Count"), Constant(count)),
        (_, place, _) => place.Children(kind).Count() >= count);

    /// <summary><c>row.Children.Count() >= row.Size</c></summary>
    public Clause CountReachesSize() => new(
        row => GreaterThanOrEqual(Linq("Count", Items(row)), Property(row, "Size")),
        (_, place, _) => place.Children(kind).Count() >= place.Size)
    {
        GoesDown = true,
    };

    public Clause CountReaches(int count, Clause withoutActor) => Over(
        withoutActor,
        items => GreaterThanOrEqual(Linq("Count", items, Each(withoutActor.Write)), Constant(count)),
        (who, place, against) => place.Children(kind).Count(child => withoutActor.Holds(who, child, against)) >= count);

    public Clause SizesExceed(int sum) => Over(
        Clause.Always,
        items => GreaterThan(Linq("Sum", items, Each(child => Property(child, "Size"))), Constant(sum)),
        (_, place, _) => place.Children(kind).Sum(child => child.Size) > sum);

    public Clause TopRankExceeds(int rank) => Over(
        Clause.Always,
        items => GreaterThan(
            Call(typeof(Enumerable), "Max", [kind.Type], items, Each(child => Property(child, "Rank"))),
            Constant(rank, typeof(int?))),
        (_, place, _) => place.Children(kind).Max(child => child.Rank) > rank);

    private Clause Over(Clause each, Func<Expression, Expression> write, Meaning holds) =>
        new(row => write(Items(row)), holds) { GoesDown = true, ComesBackDown = each.ComesBackDown };

    private MemberExpression Items(Expression row) => Property(row, kind.NameInParent);

    private MethodCallExpression Linq(string method, params Expression[] arguments) =>
        Call(typeof(Enumerable), method, [kind.Type], arguments);

    private LambdaExpression Each(Func<Expression, Expression> body)
    {
        ParameterExpression child = Parameter(kind.Type, kind.Name[..1].ToLowerInvariant());
        return Lambda(body(child), child);
    }
}
