using System.Collections;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using Behalf.Conditions;
using Behalf.Rules;
using static System.Linq.Expressions.Expression;

namespace Behalf.Policies;

/// <summary>Checks rules against an object, as far as they stay clear of its relations.</summary>
/// <param name="type">The rules.</param>
/// <param name="host">The policies of the parents that the rules follow.</param>
/// <param name="stamped">Whether to read the object as a new row will be stored, with the actor's stamps.</param>
internal sealed class ObjectCheck(TypeRules type, PolicySet host, bool stamped) : MemoryCheck
{
    private readonly HashSet<Expression> _declaredRows =
        [.. type.Rules.Select(rule => rule.Declared.Test.Parameters[^1])];

    protected override Departures Departures => host.Relations.Departures;

    protected override Expression? Bind(Expression part) =>
        part.Nodes().Exists(NeedsDatabase) ? null : part.Rewrite(ReadFromObject);

    // Only memory hides a field in a response, so it has the last word on ReadableIf.
    protected override bool MustAgreeWithDatabase(Expression test)
    {
        List<Expression> nodes = test.Nodes();
        bool IsSourceOfTest(ObjectRule rule) =>
            rule.Declared.Test.Nodes().OfType<ParameterExpression>().Any(nodes.Contains);

        bool onlyHides = type.Rules.Where(IsSourceOfTest).Select(rule => rule.Kind).Distinct().ToArray()
            is [RuleKind.ReadableIf];
        return host.Relations.ExpectsModel && !onlyHides;
    }

    protected override Expression Test(Expression test, bool unknown)
    {
        Expression outcome = base.Test(test, unknown);
        Expression onDates = Departures.HasFlag(Departures.CutsTimeToDate) ? test.RewriteUpwards(CutToDates) : test;
        if (onDates == test || !MustAgreeWithDatabase(test))
        {
            return outcome;
        }

        return Condition(Equal(outcome, base.Test(onDates, unknown)), outcome, Assume(unknown));
    }

    protected override Expression Follow(Condition.Follows follows, bool unknown)
    {
        if (follows.Parent is null || Bind(follows.Parent) is not { } parent)
        {
            return Assume(unknown);
        }

        Func<IActor?, object?, bool?> allows = (actor, row) => ParentAllows(follows.Access, actor, row);
        return Coalesce(Invoke(Constant(allows), Actor, parent), Assume(unknown));
    }

    private Expression CutToDates(Expression node)
    {
        static Expression DateOf(Expression time) =>
            Property(time.To(typeof(DateTime)), nameof(DateTime.Date)).To(time.Type);
        bool IsDate(Expression operand) => operand.Nodes().OfType<MemberExpression>()
            .Any(member => member.Expression is not null && host.Relations.IsStoredAsDate(member));

        return node is BinaryExpression pair && pair.IsComparison()
            && pair.Left.Type.WithoutNull() == typeof(DateTime) && IsDate(pair)
                ? pair.Update(DateOf(pair.Left), null, DateOf(pair.Right))
                : node;
    }

    private Expression? ReadFromObject(Expression node)
    {
        if (_declaredRows.Contains(node))
        {
            return Row.To(node.Type);
        }

        // A path through a cast is null on a row of another type.
        if (node is UnaryExpression { NodeType: ExpressionType.Convert, Method: null, Type.IsValueType: false } cast
            && !cast.Operand.Type.IsValueType && !cast.Operand.Type.IsAssignableTo(cast.Type))
        {
            return TypeAs(cast.Operand.Rewrite(ReadFromObject), cast.Type);
        }

        // No stamp or column stands in for such a path.
        if (node is MemberExpression && _declaredRows.Any(declared => node.CastsAway(declared, type.Type)))
        {
            return null;
        }

        if (ComparesObjectsAsInSql(node) is { } compared)
        {
            return compared;
        }

        if (StampOn(node)?.FromActor is { } stamp)
        {
            return Condition(NullSafe.IsNull(Actor), Default(node.Type), Invoke(Constant(stamp), Actor).To(node.Type));
        }

        return MappedInPlaceOfInterface(node) is { } mapped ? Property(Row.To(type.Type), mapped).To(node.Type) : null;
    }

    private Expression? ComparesObjectsAsInSql(Expression node)
    {
        Expression Bound(Expression operand) => operand.Rewrite(ReadFromObject).To(typeof(object));
        Expression Ask(Func<object?, object?, bool> test, Expression one, Expression other) =>
            Call(Constant(test), nameof(test.Invoke), null, Bound(one), Bound(other));

        if (node is BinaryExpression pair && pair.IsEquality() && !pair.Right.IsNullConstant()
            && EqualityOf(pair.Left) is { } areEqual && pair.Left.WithoutCasts().Type == pair.Right.WithoutCasts().Type)
        {
            Expression equal = Ask(areEqual, pair.Left, pair.Right);
            return pair.NodeType == ExpressionType.Equal ? equal : Not(equal);
        }

        if (node is MethodCallExpression { Arguments: [var list, var item] } call && call.IsLinq("Contains")
            && EqualityOf(item) is { } matches)
        {
            bool Holds(object? items, object? sought) =>
                (items as IEnumerable)?.Cast<object?>().Any(each => matches(each, sought)) == true;
            return Ask(Holds, list, item);
        }

        return null;
    }

    private Func<object?, object?, bool>? EqualityOf(Expression value) =>
        host.Relations.EqualityOf(value.WithoutCasts().Type);

    // SQL reads the column of that name, whatever an explicit implementation of the interface returns.
    private PropertyInfo? MappedInPlaceOfInterface(Expression node)
    {
        if (!host.Relations.ExpectsModel
            || node is not MemberExpression { Member.DeclaringType.IsInterface: true, Expression: { } owner } member
            || !_declaredRows.Contains(owner.WithoutCasts()))
        {
            return null;
        }

        return Array.Find(
            type.Type.GetProperties(),
            property => property.Name == member.Member.Name && property.PropertyType.OrNull() == node.Type.OrNull());
    }

    private Stamp? StampOn(Expression node)
    {
        bool readsNewRow = stamped && node is MemberExpression && _declaredRows.Overlaps(node.Nodes());
        return readsNewRow ? Array.Find(type.Stamps, stamp => stamp.Field == FieldPath.Of(node)) : null;
    }

    private bool? ParentAllows(Access access, IActor? actor, object? parent)
    {
        // Objects in memory can form a loop, which must end in an exception and not in a crash.
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (parent is null)
        {
            return false;
        }

        TypeRules? rules = host.Find(parent.GetType());
        return rules is null ? host.IsUnprotected(parent.GetType()) : rules.Allows(access, actor, parent);
    }

    private bool NeedsDatabase(Expression node)
    {
        bool isTimeStamp = StampOn(node) is { FromActor: null };
        bool isRelation = node is MemberExpression { Expression: not null } member && host.Relations.IsRelation(member);
        return isTimeStamp || isRelation || RuleParser.IsDatabaseOnly(node);
    }
}
