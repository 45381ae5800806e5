using System.Linq.Expressions;

namespace Behalf;

/// <summary>Marks a reference that is known not to be null, so that <see cref="NullSafe"/> can leave what is read from it as it was written.</summary>
internal sealed class Present(ParameterExpression reference) : Expression
{
    public override ExpressionType NodeType => ExpressionType.Extension;

    public override Type Type => reference.Type;

    public override bool CanReduce => true;

    /// <summary>Whether an expression neither is null nor passes through null.</summary>
    public static bool Surely(Expression node) => node switch
    {
        Present => true,
        UnaryExpression { NodeType: ExpressionType.Convert, Operand: Present } => true,
        _ when node.Type == node.Type.OrNull() => false,
        ConstantExpression => true,
        MemberExpression { Expression: { } owner } => Surely(owner),
        UnaryExpression unary => Surely(unary.Operand),
        BinaryExpression binary => Surely(binary.Left) && Surely(binary.Right),
        _ => false,
    };

    public override Expression Reduce() => reference;

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
}
