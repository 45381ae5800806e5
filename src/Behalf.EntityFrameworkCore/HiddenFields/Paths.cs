using System.Linq.Expressions;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>The forms in which a query reads a member.</summary>
internal static class Paths
{
    /// <summary>The name of the member that a node reads, and its owner without casts.</summary>
    public static (Expression Owner, string Name)? StepAt(Expression node) =>
        CastOwnerAt(node) is var (owner, name) ? (WithoutPlainCasts(owner), name) : null;

    public static (Expression Owner, string Name)? CastOwnerAt(Expression node) => node switch
    {
        MemberExpression { Expression: { } owner } member => (owner, member.Member.Name),
        MethodCallExpression
        {
            Method.Name: nameof(EF.Property), Arguments: [var owner, ConstantExpression { Value: string name }],
        } call when call.Method.DeclaringType == typeof(EF) => (owner, name),
        MethodCallExpression
        {
            Method.IsSpecialName: true, Object: { } owner, Arguments: [ConstantExpression { Value: string name }],
        } => (owner, name),
        _ => null,
    };

    /// <summary>What a chain of members is read from.</summary>
    public static Expression StartOf(Expression node) =>
        StepAt(WithoutPlainCasts(node)) is var (owner, _) ? StartOf(owner) : WithoutPlainCasts(node);

    /// <summary>A cast that runs none of the app's code.</summary>
    public static bool IsPlainCast(Expression node) =>
        node.IsCast() && ((UnaryExpression)node).Method is null or { DeclaringType.Namespace: nameof(System) };

    public static Expression WithoutPlainCasts(Expression node) =>
        IsPlainCast(node) ? WithoutPlainCasts(((UnaryExpression)node).Operand) : node;

    /// <summary>A tree may use one node in several places. In the copy, each read is a node of its own.</summary>
    public static Expression Unshare(Expression query) => query.RewriteUpwards(node => node switch
    {
        MemberExpression member => Expression.MakeMemberAccess(member.Expression, member.Member),
        MethodCallExpression call when CastOwnerAt(call) is not null =>
            Expression.Call(call.Object, call.Method, call.Arguments),
        _ => node,
    });
}
