using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>What a clause means. <c>against</c> is the outcome that goes against the actor.</summary>
internal delegate bool Meaning(Asker who, Place place, bool against);

/// <summary>A test as a policy would write it, beside its meaning in plain C#.</summary>
/// <param name="Write">Makes the test of the row that the given expression names.</param>
/// <param name="Holds">Its meaning, which owes nothing to the expression.</param>
internal sealed record Clause(Func<Expression, Expression> Write, Meaning Holds)
{
    public static readonly ParameterExpression Me = Expression.Parameter(typeof(Member), "me");

    /// <summary>Stands for the stored row in a RequireOfChange, of whichever type.</summary>
    public static readonly ParameterExpression Was = Expression.Parameter(typeof(SecretDoc), "was");

    public static readonly Clause Always = new(_ => Expression.Constant(true), (_, _, _) => true);

    /// <summary>Whether it reads the row's own children.</summary>
    public bool GoesDown { get; init; }

    /// <summary>Whether it reads the children of a parent, among which the row itself may be.</summary>
    public bool ComesBackDown { get; init; }

    public Clause Not() => this with
    {
        Write = row => Expression.Not(Write(row)),
        Holds = (who, place, against) => !Holds(who, place, !against),
    };

    public Clause And(Clause other) => Join(other, Expression.AndAlso, (one, two) => one && two);

    public Clause Or(Clause other) => Join(other, Expression.OrElse, (one, two) => one || two);

    public Clause OfParent(Kind parent) => this with
    {
        Write = row => Write(Expression.Property(row, parent.Name)),
        Holds = (who, place, against) => Holds(who, place.Parent, against),
        GoesDown = false,
        ComesBackDown = GoesDown || ComesBackDown,
    };

    public Clause OfOnlyChild(Kind child) => this with
    {
        Write = row => Write(Expression.Property(row, child.NameInParent)),
        Holds = (who, place, against) => Holds(who, place.Child(child), against),
        GoesDown = true,
    };

    /// <summary>In a RequireOfChange, the same test of the row as it is stored.</summary>
    public Clause OfStoredRow() => new(_ => Write(Was), (who, place, against) => Holds(who, place.Was!, against));

    /// <summary>The same clause, counted as a use of a form.</summary>
    public Clause Of(Form form) => this with { Holds = (who, place, against) => who.Outcome(form, Holds(who, place, against)) };

    public LambdaExpression OnChange(Type type)
    {
        ParameterExpression was = Expression.Parameter(type, "was");
        ParameterExpression now = Expression.Parameter(type, "now");
        return Expression.Lambda(ReplacingExpressionVisitor.Replace(Was, was, Write(now)), Me, was, now);
    }

    public LambdaExpression On(Type type, bool withActor = true)
    {
        ParameterExpression row = Expression.Parameter(type, type.Name.ToLowerInvariant());
        return withActor ? Expression.Lambda(Write(row), Me, row) : Expression.Lambda(Write(row), row);
    }

    private Clause Join(Clause other, Func<Expression, Expression, Expression> write, Func<bool, bool, bool> holds) =>
        new(
        row => write(Write(row), other.Write(row)),
        (who, place, against) => holds(Holds(who, place, against), other.Holds(who, place, against)))
        {
            GoesDown = GoesDown || other.GoesDown,
            ComesBackDown = ComesBackDown || other.ComesBackDown,
        };
}
