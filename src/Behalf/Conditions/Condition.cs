using System.Linq.Expressions;

namespace Behalf.Conditions;

/// <summary>The one form of a rule, from which the in-memory check, the SQL and the explanation are made.</summary>
internal abstract record Condition
{
    public static Condition All(IEnumerable<Condition> parts) =>
        parts.DefaultIfEmpty(new Fixed(true)).Aggregate((left, right) => new Both(left, right));

    public static Condition Any(IEnumerable<Condition> parts) =>
        parts.DefaultIfEmpty(new Fixed(false)).Aggregate((left, right) => new Either(left, right));

    public sealed record Fixed(bool Holds) : Condition;

    public sealed record Both(Condition Left, Condition Right) : Condition;

    public sealed record Either(Condition Left, Condition Right) : Condition;

    public sealed record Not(Condition Operand) : Condition;

    /// <summary>Holds when the value is not null. It does not depend on the row, so it folds out of the SQL.</summary>
    public sealed record Gate(ActorValue Value) : Condition;

    /// <summary>One comparison or call on the row. A null outcome counts as false.</summary>
    public sealed record RowTest(Expression Test) : Condition;

    /// <summary>Holds when the parent exists and its own rules allow the access.</summary>
    /// <param name="Parent">The navigation, or null where the rule names only the parent's type.</param>
    /// <param name="Access">What the parent must allow.</param>
    public sealed record Follows(MemberExpression? Parent, Access Access) : Condition;

    /// <summary>Holds when some item of a collection of the row's, or of a table, meets a condition.</summary>
    public sealed record Some(Expression Source, ParameterExpression Item, Condition Where) : Condition;

    /// <summary>Holds when some item of a list that the app computes meets a condition, whose values read it.</summary>
    public sealed record SomeListed(ActorValue List, ParameterExpression Item, Condition Where) : Condition;
}
