using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Behalf.Hangfire.EntityFrameworkCore.Enqueuing;

/// <summary>
/// Puts the present value of each local variable into a lambda, and leaves the members of those values to be read
/// later. Otherwise every job that a <c>for</c> loop enqueues would get the counter's last value.
/// </summary>
internal sealed class CapturedVariables : ExpressionVisitor
{
    private static readonly CapturedVariables Visitor = new();

    public static Expression<TDelegate> Fix<TDelegate>(Expression<TDelegate> call) =>
        (Expression<TDelegate>)Visitor.Visit(call);

    protected override Expression VisitMember(MemberExpression node)
    {
        Expression? owner = Visit(node.Expression);
        return node.Member is FieldInfo field
            && owner is ConstantExpression { Value: { } closure }
            && IsClosure(closure)
            ? Expression.Constant(field.GetValue(closure), node.Type)
            : node.Update(owner);
    }

    private static bool IsClosure(object value) => value.GetType().IsDefined(typeof(CompilerGeneratedAttribute), false);
}
