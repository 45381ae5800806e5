using System.Linq.Expressions;

namespace Behalf.Conditions;

/// <summary>A part of a rule that does not read the row, and is computed in the app each time.</summary>
internal sealed class ActorValue(Type type, Func<Expression, Expression> body) : Expression
{
    private Func<IActor?, object?>? _getter;

    public override ExpressionType NodeType => ExpressionType.Extension;

    public override Type Type => type;

    /// <summary>The value in nullable form, for an actor expression that is null when anonymous.</summary>
    public Expression For(Expression actor) => body(actor);

    public object? Get(IActor? actor) => (_getter ??= Compile())(actor);

    /// <summary>Whether it differs from one item of a <see cref="Condition.SomeListed"/> to the next.</summary>
    public bool Reads(ParameterExpression item) => For(Parameter(typeof(IActor))).Nodes().Contains(item);

    /// <summary>The way to compute it for one such item.</summary>
    public Func<IActor?, object?, object?> CompileFor(ParameterExpression item)
    {
        ParameterExpression actor = Parameter(typeof(IActor));
        ParameterExpression boxed = Parameter(typeof(object));
        Expression value = Block([item], Assign(item, Convert(boxed, item.Type)), Convert(For(actor), typeof(object)));
        return Lambda<Func<IActor?, object?, object?>>(value, actor, boxed).Compile();
    }

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;

    private Func<IActor?, object?> Compile()
    {
        ParameterExpression actor = Parameter(typeof(IActor));
        return Lambda<Func<IActor?, object?>>(Convert(For(actor), typeof(object)), actor).Compile();
    }
}
